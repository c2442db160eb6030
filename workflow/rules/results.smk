rule results:
    """Write results.json, and rank the actions."""
    input:
        earlier=ancient(driver.earlier("results")),
    output:
        result=driver.result("results"),
    log:
        text=driver.log("results"),
    localrule: True
    run:
        driver.run(output.result)
