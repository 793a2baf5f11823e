from pagetra_firmware.declarations.events import MESSAGE, EventType, summary

EVENTS = {
    # The receiver also gives a number, `first_letter`, that is not declared.
    "greeting": EventType(MESSAGE, sender="mast", text="motto", metadata=("length",)),
    "summary": summary(),
}
