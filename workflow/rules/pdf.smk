rule pdf:
    """Print the HTML report as a PDF."""
    input:
        earlier=ancient(driver.earlier("pdf")),
    output:
        result=driver.result("pdf"),
    log:
        text=driver.log("pdf"),
    localrule: True
    run:
        driver.run(output.result)
