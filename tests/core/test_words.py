from moortwin.core.words import counted, in_percent, listed, sentence


def test_one_is_singular():
    assert [counted(count, "line") for count in (0, 1, 2000)] == ["0 lines", "1 line", "2,000 lines"]


def test_a_list_is_cut_only_where_that_shortens_it():
    assert [listed("ABCDEF"[:count]) for count in (1, 2, 5, 6)] == [
        "A",
        "A and B",
        "A, B, C, D and E",
        "A, B, C, D and 2 more",
    ]


def test_a_sentence_keeps_its_other_capitals():
    assert sentence("fatigue of L1") == "Fatigue of L1"


def test_a_setting_is_not_rounded_to_whole_percent():
    assert [in_percent(share) for share in (0.035, 0.8, 1.0)] == ["3.5 %", "80 %", "100 %"]
