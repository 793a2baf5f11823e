from pagetra.arguments.flags import OptionFlag

OPTION_FLAGS = (OptionFlag("shortest", "--shortest", "drop shorter mottoes"),)
