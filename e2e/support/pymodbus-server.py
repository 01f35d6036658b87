"""A Modbus device that we did not write. Usage: pymodbus-server.py PORT rtu|ascii ADDRESS BAUD

Offsets 0 to 99 exist. Holding register N holds 1000 + N and input register N holds 2000 + N.
Every second coil and every third discrete input is on, beginning with the first.
"""
import asyncio
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusSerialServer
from pymodbus.transaction import ModbusAsciiFramer, ModbusRtuFramer


def block(value_at):
    return ModbusSequentialDataBlock(0, [value_at(offset) for offset in range(100)])


async def serve(port, protocol, address, baud):
    device = ModbusSlaveContext(
        co=block(lambda offset: offset % 2 == 0),
        di=block(lambda offset: offset % 3 == 0),
        hr=block(lambda offset: 1000 + offset),
        ir=block(lambda offset: 2000 + offset),
        zero_mode=True,
    )
    server = ModbusSerialServer(
        ModbusServerContext(slaves={int(address): device}, single=False),
        framer=ModbusAsciiFramer if protocol == "ascii" else ModbusRtuFramer,
        port=port,
        baudrate=int(baud),
        ignore_missing_slaves=True,
    )
    await server.start()
    print("ready", flush=True)
    await server.serve_forever()


asyncio.run(serve(*sys.argv[1:]))
