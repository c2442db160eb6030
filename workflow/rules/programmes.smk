rule programmes:
    """Compare maintenance programmes, and search for the best."""
    input:
        earlier=ancient(driver.earlier("programmes")),
    output:
        result=driver.result("programmes"),
    log:
        text=driver.log("programmes"),
    localrule: True
    run:
        driver.run(output.result)
