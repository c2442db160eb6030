rule workbook:
    """Write the planner's workbook."""
    input:
        earlier=ancient(session.earlier("workbook")),
    output:
        result=session.result("workbook"),
    log:
        text=session.log("workbook"),
    localrule: True
    run:
        session.run(output.result)
