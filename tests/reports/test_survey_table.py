"""The table that `report` prints."""

from commands import output


def test_weights_and_long_steps_keep_the_columns(tmp_path):
    wide = " ".join(f"({k},-1)" for k in range(1, 12))
    (tmp_path / "models").write_text(f"simple\n1/3*(1,1) 2/3*(-1,0)\n(12,1) (-1,0)\n(0,1) {wide}\n")
    output("survey", "--models", tmp_path / "models", "-n", 40, "--budget", 0, "--db", tmp_path / "db")
    heads, *lines = output("report", tmp_path / "db").split("\n\n")[1].splitlines()
    rows = [line for line in lines if line[heads.index("first terms") :].startswith("1, ")]
    assert len(rows) == 4 and len(lines) == 5  # the widest steps have a line of their own
    verdicts = [row[heads.index("verdict") :].split(" ")[0] for row in rows]
    assert set(verdicts) <= {"algebraic", "transcendental", "no-equation"}
