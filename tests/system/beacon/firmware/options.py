from pagetra_firmware.declarations.options import Option

OPTIONS = (Option("shortest", 1, range(1, 21)),)
CAPTURE_RATES_HZ = {"audio": 9600}
