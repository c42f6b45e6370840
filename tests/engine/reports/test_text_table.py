from drs.reports.text import table


def test_names_stand_left_even_if_they_begin_with_a_digit_and_figures_right():
    rows = [["2nd dumper", "5 ± 1", 1e-9], ["3 ships", "1e-09 ± 2%", 12]]
    assert table(["name", "gain", "n"], rows).splitlines() == [
        "name              gain      n",
        "2nd dumper       5 ± 1  1e-09",
        "3 ships     1e-09 ± 2%     12",
    ]
