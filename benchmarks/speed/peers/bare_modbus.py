"""Reads float32 points in the largest blocks once a second, and does nothing with them: PORT UNITS POINTS_A_UNIT."""

import asyncio
import sys
import time

from pymodbus.client import AsyncModbusTcpClient

BLOCK = 124


async def main(port: int, units: int, points: int) -> None:
    values = 0
    async with AsyncModbusTcpClient("127.0.0.1", port=port) as client:
        while True:
            await asyncio.sleep(1 - time.time() % 1)
            for unit in range(1, units + 1):
                for address in range(0, 2 * points, BLOCK):
                    count = min(BLOCK, 2 * points - address)
                    reply = await client.read_holding_registers(address, count=count, device_id=unit)
                    values += len(client.convert_from_registers(reply.registers, client.DATATYPE.FLOAT32))
            print(values, 0, flush=True)


asyncio.run(main(*map(int, sys.argv[1:])))
