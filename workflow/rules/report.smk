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


rule page:
    """Fill in the templates."""
    input:
        earlier=ancient(driver.earlier("page")),
    output:
        result=driver.result("page"),
    log:
        text=driver.log("page"),
    localrule: True
    run:
        driver.run(output.result)


rule html:
    """Write the HTML report."""
    input:
        earlier=ancient(driver.earlier("html")),
    output:
        result=driver.result("html"),
    log:
        text=driver.log("html"),
    priority: 1
    localrule: True
    run:
        driver.run(output.result)


rule pdf:
    """Print the page as a PDF."""
    input:
        earlier=ancient(driver.earlier("pdf")),
    output:
        result=driver.result("pdf"),
    log:
        text=driver.log("pdf"),
    localrule: True
    run:
        driver.run(output.result)


rule workbook:
    """Write the planner's workbook."""
    input:
        earlier=ancient(driver.earlier("workbook")),
    output:
        result=driver.result("workbook"),
    log:
        text=driver.log("workbook"),
    priority: -1
    localrule: True
    run:
        driver.run(output.result)
