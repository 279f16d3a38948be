"""Starts thingsboard-gateway without its update check, and only where there is no network but loopback."""

import socket
import sys

if [name for _, name in socket.if_nameindex()] != ["lo"]:
    sys.exit("There is a network here. The gateway runs only in a namespace without one.")

from thingsboard_gateway.tb_utility.tb_updater import TBUpdater

TBUpdater.check_for_new_version = lambda self: None

from thingsboard_gateway import tb_gateway  # noqa: E402

tb_gateway.main()
