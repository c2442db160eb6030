rule html:
    """Write the HTML report."""
    input:
        earlier=ancient(driver.earlier("html")),
    output:
        result=driver.result("html"),
    log:
        text=driver.log("html"),
    localrule: True
    run:
        driver.run(output.result)
