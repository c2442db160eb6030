rule charts:
    """Draw one share of the charts."""
    input:
        earlier=ancient(driver.earlier("charts")),
    output:
        result=driver.result("charts"),
    log:
        text=driver.log("charts"),
    localrule: True
    run:
        driver.run(output.result)
