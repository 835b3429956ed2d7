from benchmarks.certify import certify
from benchmarks.de_tuning import de_tuning
from benchmarks.findings import findings
from benchmarks.first_run import first_run
from benchmarks.morning import morning
from benchmarks.optima import optima
from benchmarks.proofs import proofs
from benchmarks.published import published
from benchmarks.reading import reading
from benchmarks.rivals import rivals
from benchmarks.search import search
from benchmarks.side_by_side import side_by_side
from benchmarks.soundness import soundness
from rmtp.cli import new_app, run

app = new_app("Measure rmtp. Each command prints a Markdown table.")
app.command()(certify)
app.command()(de_tuning)
app.command()(findings)
app.command()(first_run)
app.command()(morning)
app.command()(optima)
app.command()(proofs)
app.command()(published)
app.command()(reading)
app.command()(rivals)
app.command()(search)
app.command()(side_by_side)
app.command()(soundness)

if __name__ == "__main__":
    run(app, "python -m benchmarks")
