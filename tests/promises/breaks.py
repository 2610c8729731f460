"""What a later interface lacks, or newly demands, that programs for an earlier one rely on."""

import griffe

_BOUNDS = {"minimum": 1, "exclusiveMinimum": 1, "minItems": 1, "minLength": 1}
_BOUNDS |= {"maximum": -1, "exclusiveMaximum": -1, "maxItems": -1, "maxLength": -1}


def python_breaks(package, old_folder, new_folder):
    old, new = (
        griffe.load(package, search_paths=[own], resolve_aliases=True, resolve_external=False, allow_inspection=False)
        for own in (old_folder, new_folder)
    )
    # Griffe counts any other spelling of an attribute's value, such as a field's, as a change.
    found = (own for own in griffe.find_breaking_changes(old, new) if own.kind.name != "ATTRIBUTE_CHANGED_VALUE")
    return [own.explain() for own in found if not _is_private_parameter_removed(own)]


def _is_private_parameter_removed(change):
    """A dataclass's private fields are keywords of its constructor, but no name with an underscore is promised."""
    return change.kind.name == "PARAMETER_REMOVED" and change.old_value.name.startswith("_")


def command_breaks(old, new):
    """Both are as `flags.py` gives them."""
    for path, before in old.items():
        if path not in new:
            yield f"{path} is gone"
            continue
        for name, now in new[path].items():
            if now["required"] and not before.get(name, {}).get("required"):
                yield f"{path} {name} is now required"
        for name, was in before.items():
            if (now := new[path].get(name)) is None:
                yield f"{path} {name} is gone"
            elif (
                was["takes"] != now["takes"]
                or was["many"] > now["many"]
                or was["variable"] not in (None, now["variable"])
                or (now["choices"] and not (was["choices"] and set(was["choices"]) <= set(now["choices"])))
            ):
                yield f"{path} {name} takes other values"


class SpecComparison:
    """Requests may only accept more. Answers may gain fields, and must keep the others as they were."""

    def __init__(self, old, new):
        self._old, self._new = old, new

    def breaks(self):
        for path, operations in self._old["paths"].items():
            for method, was in operations.items():
                now = self._new["paths"].get(path, {}).get(method)
                yield from self._operation(was, now, f"{method} {path}") if now else [f"{method} {path} is gone"]

    def _operation(self, was, now, place):
        if was["operationId"] != now["operationId"]:
            yield f"{place} has another operationId"
        yield from self._schema(*map(_parameters, (was, now)), place, request=True)
        yield from self._content(was.get("requestBody", {}), now.get("requestBody", {}), place, request=True)
        for status, answer in was["responses"].items():
            yield from self._content(answer, now["responses"].get(status, {}), f"{place} {status}", request=False)

    def _content(self, was, now, place, request):
        for media, before in was.get("content", {}).items():
            if (after := now.get("content", {}).get(media)) is None:
                yield f"{place} {media} is gone"
            else:
                yield from self._schema(before.get("schema", {}), after.get("schema", {}), place, request)

    def _schema(self, was, now, place, request):
        """Each form of the old request must fit some new form, and each form of the new answer some old one."""
        before, after = _forms(was, self._old), _forms(now, self._new)
        pairs = [[(b, a) for a in after] for b in before] if request else [[(b, a) for b in before] for a in after]
        for choices in pairs:
            yield from min((list(self._form(*pair, place, request)) for pair in choices), key=len)

    def _form(self, was, now, place, request):
        given, taken = (was, now) if request else (now, was)
        if taken.get("type") not in (None, given.get("type")) and (given.get("type"), taken["type"]) != (
            "integer",
            "number",
        ):
            yield f"{place} has another type"
            return
        if "enum" in taken and not ("enum" in given and set(given["enum"]) <= set(taken["enum"])):
            yield f"{place} has other choices"
        for name in set(taken.get("required", ())) - set(given.get("required", ())):
            yield f"{place}.{name} is {'now required' if request else 'no longer sure to be there'}"
        if request:
            for bound, sign in _BOUNDS.items():
                if bound in now and (bound not in was or sign * now[bound] > sign * was[bound]):
                    yield f"{place} has a tighter {bound}"
            if was.get("default") is not None and was["default"] != now.get("default", was["default"]):
                yield f"{place} has another default"
        for name, before in was.get("properties", {}).items():
            after = now.get("properties", {}).get(name)
            yield from (
                [f"{place}.{name} is gone"]
                if after is None
                else self._schema(before, after, f"{place}.{name}", request)
            )
        if "items" in was:
            yield from self._schema(was["items"], now.get("items", {}), f"{place}[]", request)


def _parameters(operation):
    named = {f"{own['in']} {own['name']}": own for own in operation.get("parameters", ())}
    required = [name for name, own in named.items() if own.get("required")]
    return {"properties": {name: own["schema"] for name, own in named.items()}, "required": required}


def _forms(schema, document):
    """The alternatives of a schema, with references followed."""
    if "$ref" in schema:
        return _forms(document["components"]["schemas"][schema["$ref"].rpartition("/")[2]], document)
    if alternatives := schema.get("anyOf") or schema.get("oneOf"):
        return [form for own in alternatives for form in _forms(own, document)]
    return [schema | {"enum": [schema["const"]]} if "const" in schema else schema]
