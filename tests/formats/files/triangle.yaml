# Names that YAML 1.1 would take for a flag and a number, and figures with units.
name: triangle
links:
  - {src: Zürich, dst: NO, capacity: 10Gbps, delay: 2.5 ms}
  - src: NO
    dst: 007
    capacity: 2488.32
    delay: 750us
  - {src: 007, dst: Zürich, capacity: 1.25 Gbit/s, delay: 12}
demands:
  - {src: Zürich, dst: 007, rate: 1500.5}
  - {src: NO, dst: Zürich, rate: 40}
