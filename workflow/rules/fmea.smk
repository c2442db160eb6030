rule fmea:
    """Rank the failure modes by fuzzy inference."""
    input:
        earlier=ancient(driver.earlier("fmea")),
    output:
        result=driver.result("fmea"),
    log:
        text=driver.log("fmea"),
    localrule: True
    run:
        driver.run(output.result)
