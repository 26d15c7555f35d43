"""Reading an answer as a person would read the page."""


def text(content):
    if isinstance(content, dict):
        return text(content["props"].get("children"))
    return "".join(map(text, content)) if isinstance(content, list) else str(content or "")


def rows(table):
    body = table["props"]["children"][1]["props"]["children"]
    return {row["props"]["data-key"]: list(map(text, row["props"]["children"])) for row in body}


def traces(reply, graph="plot"):
    return {trace["meta"]: trace for trace in reply["figures"][graph]["data"]}
