rule overhaul:
    """Find the plant's overhaul interval."""
    input:
        earlier=ancient(session.earlier("overhaul")),
    output:
        result=session.result("overhaul"),
    log:
        text=session.log("overhaul"),
    localrule: True
    run:
        session.run(output.result)
