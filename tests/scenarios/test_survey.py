from udpp.scenarios import ListSurvey, survey_flight_lists

ROWS = """Kennung,origin,destination,Wann
AB1,LEBL,EDDF,2025-08-14 07:00
AB2,LEBL,EGLL,2025-08-14 08:00
AB3,LEBL,EDDF,2025-08-15 07:00
"""
MENDED = {"read.columns.flight": "Kennung", "read.columns.off_block": "Wann"}


def test_it_tells_as_much_as_can_be_read(tmp_path):
    path = tmp_path / "flights.csv"
    assert survey_flight_lists([path], None, {}) == ListSurvey()

    path.write_text(ROWS)
    assert survey_flight_lists([path], None, {}) == ListSurvey(["Kennung", "origin", "destination", "Wann"])

    survey = survey_flight_lists([path], None, MENDED)
    assert survey.columns["off_block"] == "Wann"
    assert list(survey.airports.items()) == [("LEBL", 3), ("EDDF", 2), ("EGLL", 1)]
    assert survey.days == {"2025-08-14": 2, "2025-08-15": 1}
    assert survey_flight_lists([path], "EGLL", MENDED).days == {"2025-08-14": 1}
