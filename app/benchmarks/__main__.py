from rmtp.benchmarks.findings import findings
from rmtp.benchmarks.reading import reading
from rmtp.benchmarks.search import search
from rmtp.cli import new_app, run

app = new_app("Measure rmtp. Each command prints a Markdown table.")
app.command()(findings)
app.command()(reading)
app.command()(search)

if __name__ == "__main__":
    run(app, "python -m rmtp.benchmarks")
