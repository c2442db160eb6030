rule workbook:
    """Write the planner's workbook."""
    input:
        earlier=ancient(driver.earlier("workbook")),
    output:
        result=driver.result("workbook"),
    log:
        text=driver.log("workbook"),
    localrule: True
    run:
        driver.run(output.result)
