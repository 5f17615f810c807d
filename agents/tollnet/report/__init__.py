"""Results for people: terminal tables, the HTML report and the live page."""
