"""What in a new OpenAPI file would break a program written against an old one."""

UPPER = ("maxLength", "maxItems", "maximum")
LOWER = ("minLength", "minItems", "minimum")


def breaks(old, new):
    def resolve(document, schema):
        if "$ref" in schema:
            return document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        return schema

    def types(schema):
        given = schema.get("type", [])
        return {given} if isinstance(given, str) else set(given)

    def compare(was, now, where, sent):
        """What a program sends may widen. What it reads may gain fields and values."""
        was, now = resolve(old, was), resolve(new, now)
        if was.get("format") == "uuid" and "format" not in now:
            # An id may now be any text, and still is a UUID for a program that gives only those.
            was = was | {"format": None, "minLength": 36, "maxLength": 36}
        narrow, wide = (was, now) if sent else (now, was)
        if not types(narrow) <= types(wide) or was.get("format") != now.get("format"):
            yield f"{where}: another type"
        if not set(wide.get("required", ())) <= set(narrow.get("required", ())):
            yield f"{where}: other required fields"
        if sent and (
            any(now.get(limit, 1e99) < was.get(limit, 1e99) for limit in UPPER)
            or any(now.get(limit, -1e99) > was.get(limit, -1e99) for limit in LOWER)
            or ("enum" in now and not set(was.get("enum", [object()])) <= set(now["enum"]))
            or was.get("default") != now.get("default")
        ):
            yield f"{where}: takes less, or has another default"
        for name, inner in was.get("properties", {}).items():
            if name in now.get("properties", {}):
                yield from compare(inner, now["properties"][name], f"{where}.{name}", sent)
            else:
                yield f"{where}.{name}: gone"
        if "items" in was:
            yield from compare(was["items"], now.get("items", {}), f"{where}[]", sent)
        for index, option in enumerate(was.get("oneOf", ())):
            if all(list(compare(option, other, "", sent)) for other in now.get("oneOf", ())):
                yield f"{where}: option {index} is gone"

    def content(was, now, where, sent):
        for media_type, entry in was.get("content", {}).items():
            if media_type in now.get("content", {}):
                yield from compare(
                    entry.get("schema", {}),
                    now["content"][media_type].get("schema", {}),
                    where,
                    sent,
                )
            else:
                yield f"{where}: no {media_type}"

    def parameters(operation):
        listed = operation["parameters"]
        required = [each["name"] for each in listed if each.get("required")]
        return {
            "properties": {each["name"]: each["schema"] for each in listed},
            "required": required,
        }

    for section, sent in (("paths", True), ("webhooks", False)):
        for path, methods in old[section].items():
            for method, was in methods.items():
                where = f"{method} {path}"
                if (now := new[section].get(path, {}).get(method)) is None:
                    yield f"{where}: gone"
                    continue
                if now.get("security") and not was.get("security"):
                    yield f"{where}: needs credentials"
                yield from compare(parameters(was), parameters(now), where, sent)
                yield from content(
                    was.get("requestBody", {}), now.get("requestBody", {}), where, sent
                )
                for status, answer in was["responses"].items():
                    if status in now["responses"]:
                        yield from content(
                            answer, now["responses"][status], f"{where} {status}", False
                        )
                    else:
                        yield f"{where}: no {status}"
