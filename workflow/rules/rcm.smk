rule rcm:
    """Choose a task for each failure mode."""
    input:
        earlier=ancient(driver.earlier("rcm")),
    output:
        result=driver.result("rcm"),
    log:
        text=driver.log("rcm"),
    localrule: True
    run:
        driver.run(output.result)
