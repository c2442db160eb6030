rule criticality:
    """Place the items in the risk matrix, and screen them."""
    input:
        earlier=ancient(driver.earlier("criticality")),
    output:
        result=driver.result("criticality"),
    log:
        text=driver.log("criticality"),
    localrule: True
    run:
        driver.run(output.result)
