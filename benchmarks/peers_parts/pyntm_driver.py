"""Reads a model file's text as JSON; prints the seconds that pyNTM takes to place its LSPs, and their interfaces."""

import contextlib
import io
import json
import random
import sys
import tempfile
import time
from pathlib import Path

from pyNTM import Model

random.seed(0)
with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
    Path(folder, "model.csv").write_text(json.load(sys.stdin)["model"])
    model = Model.load_model_file(str(Path(folder, "model.csv")))
    began = time.perf_counter(), time.process_time()
    model.update_simulation()
    seconds = time.perf_counter() - began[0], time.process_time() - began[1]
routed = (lsp for lsp in model.rsvp_lsp_objects if lsp.path != "Unrouted")
paths = {lsp.lsp_name: [interface.name for interface in lsp.path["interfaces"]] for lsp in routed}
print(json.dumps({"seconds": seconds, "paths": paths}))
