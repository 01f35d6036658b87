"""Typed values packed by pymodbus, not by us. Usage: pymodbus-values.py PORT|tcp VALUES

VALUES is JSON: a list of {offset, type, order, value}. Unit 7 has them in both register tables. It also has holding
registers at each offset + 1000, which start at 0. No other register exists. Prints "ready" and its TCP port.
"""
import asyncio
import json
import sys

from pymodbus.constants import Endian
from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.payload import BinaryPayloadBuilder
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusRtuFramer


def registers_of(type, order, value, offset):
    builder = BinaryPayloadBuilder(
        byteorder=Endian.Little if order in ("BADC", "DCBA") else Endian.Big,
        wordorder=Endian.Little if order in ("CDAB", "DCBA") else Endian.Big,
    )
    if type == "string":
        builder.add_string(value)
    else:
        kind, bits = type[:-2], type[-2:]
        getattr(builder, f"add_{bits}bit_{kind}")(float(value) if kind == "float" else int(value))
    return enumerate(builder.to_registers(), offset)


async def serve(port, values):
    words = {place: word for value in json.loads(values) for place, word in registers_of(**value)}
    blank = {place + 1000: 0 for place in words}
    device = ModbusSlaveContext(
        hr=ModbusSparseDataBlock({**words, **blank}), ir=ModbusSparseDataBlock(words), zero_mode=True
    )
    context = ModbusServerContext(slaves={7: device}, single=False)
    if port == "tcp":
        server = ModbusTcpServer(context, address=("127.0.0.1", 0))
        serving = asyncio.create_task(server.serve_forever())
        await server.serving
        print("ready", server.server.sockets[0].getsockname()[1], flush=True)
        await serving
    else:
        server = ModbusSerialServer(context, framer=ModbusRtuFramer, port=port, baudrate=115200)
        await server.start()
        print("ready 0", flush=True)
        await server.serve_forever()


asyncio.run(serve(*sys.argv[1:]))
