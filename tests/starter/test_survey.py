from relpipe.starter.survey import survey


def columns(tmp_path, header, rows):
    (tmp_path / "export.csv").write_text("\n".join([header, *rows]) + "\n")
    return survey(tmp_path / "export.csv").columns


def test_open_orders_do_not_make_planned_dates_the_choice_but_unconfirmed_ones_do(tmp_path):
    header = "Order;Equipment;Bas. start date;Actual start"
    done, undone = "1;P;14.01.2023;15.01.2023", "2;P;14.01.2023;00.00.0000"
    assert columns(tmp_path, header, [done] * 9 + [undone])["start"] == ["Actual start"]
    assert columns(tmp_path, header, [done, undone])["start"] == ["Bas. start date"]


def test_notifications_go_by_their_own_number(tmp_path):
    rows = ["400;1;P;14.01.2023", "400;2;P;15.01.2023"]
    for start, number in (("Malfunct. start", "Notification"), ("Actual start", "Order")):
        assert columns(tmp_path, f"Order;Notification;Equipment;{start}", rows)["id"] == [number]
