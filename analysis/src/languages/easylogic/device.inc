// What every script starts with. Hover, signature help and the reference page read these comments, and
// the lints take `size` for the size of `buf` or `out`, and `textSize` for that of `text`.

//! What a comparison gives if it holds.
const bool:true = 1;
//! What a comparison gives if it does not hold.
const bool:false = 0;
//! The bits in a cell.
const cellbits = 32;
//! The least number.
const cellmin = 0x80000000;
//! The greatest number.
const cellmax = 0x7FFFFFFF;
//! The bits in a packed character.
const charbits = 8;
//! The greatest packed character.
const charmax = 255;

//! The fields of a CAN frame. Their order and sizes are inferred.
#define CANMSG [.id, .idType, .dataSize, .data{8}]
//! The fields of a Bluetooth advertisement. Their order and sizes are inferred, and `rssi` is not sign-extended.
#define BTMSG [.mac{6}, .rssi, .dataSize, .data{32}]

// Log and time

//! Writes a line to the diagnostics. The vendor promises two values, and real scripts pass more.
//! @param format Text with C's conversions: `%d`, `%x`, `%X`, `%c`, `%s` and `%%`, with a width, `0` and `-`.
//! @note Simulated: prints the line.
native Diagnostics(const format[], ...);

//! Writes bytes to the diagnostics, in hex.
//! @param size In bytes.
//! @note Simulated: prints upper-case pairs on one line.
native DiagnosticsHex(const buf[], size);

//! Pauses the script.
//! @param ms Milliseconds.
//! @note Simulated: moves the virtual clock.
native Delay(ms);

// Variables and tags

//! Reads a tag, a system variable or a variable of the algorithm.
//! @param name Its bare name, which the script does not declare, or its address.
//! @return Its value.
//! @note Simulated.
native GetVar(name);

//! Writes a variable.
//! @param name Its bare name, which the script does not declare, or its address.
//! @note Simulated and traced.
native SetVar(name, value);

//! The address of a variable, for `GetVar` and `SetVar`. It is a constant.
//! @param name Its bare name.
//! @note Simulated.
native GetVarAddr(name);

//! Reads a variable that holds text.
//! @param name Its bare name, or its address.
//! @param size The room in `out`, in bytes.
//! @note Inert: gives an empty string.
native GetStringVar(name, out[], size);

//! Sets a tag of the outgoing record.
//! @param tag Its number. User tags are 0x62 to 0x69, and are read back as `USER_TAG0` to `USER_TAG7`.
//! @note Simulated and traced.
native TagWriteValue(tag, value);

//! Sets a tag that holds bytes.
//! @param tag 0x6A for the user array, of up to 180 bytes, or 0x61 for tyres.
//! @param size In bytes. It comes before the buffer.
//! @note Simulated: only traced.
native TagWriteArray(tag, size, const buf[]);

//! Archives a record now.
//! @note Simulated: only traced.
native SavePoint();

// Serial ports

//! Opens a serial port.
//! @param port 0 and 1 are RS232, and 2 is RS485.
//! @param baud Bits per second.
//! @param bufSize The size of the port's input buffer, in bytes.
//! @param stopBits 0 for one, 1 for two.
//! @param parity 0 for none, 1 for odd, 2 for even.
//! @param packetMode 1 splits the input into packets at pauses.
//! @note Simulated and traced: gives 1.
native PortInit(port, baud, bufSize, stopBits = 0, parity = 0, packetMode = 0);

//! Reads one byte.
//! @param port 0 and 1 are RS232, and 2 is RS485.
//! @param byte Gets the byte.
//! @param timeout How long to wait, in ms.
//! @return Nonzero if a byte came.
//! @note Simulated: takes the next byte of the sample or of a scripted reply, or waits out the timeout.
native PortRead(port, &byte, timeout);

//! Reads bytes until a pause.
//! @param port 2, since only RS485 can do this.
//! @param size The room in `buf`, in bytes.
//! @param firstTimeout How long to wait for the first byte, in ms.
//! @param nextTimeout The pause that ends the packet, in ms.
//! @return The number of bytes.
//! @note Simulated: takes what fits of the sample or of scripted replies, or waits out the first timeout.
native PortReadPackage(port, buf[], size, firstTimeout, nextTimeout);

//! Sends bytes.
//! @param port 0 and 1 are RS232, and 2 is RS485.
//! @param size In bytes.
//! @return The number of bytes sent.
//! @note Simulated and traced: may set off a scripted reply.
native PortWrite(port, const buf[], size);

// Inputs and outputs

//! Switches an output.
//! @param output Its number, from 0.
//! @note Simulated and traced: `OUT_0` to `OUT_3` show it.
native SetOutputValue(output, value);

//! Resets the pulse counter of an input.
//! @param input Its number, from 0.
//! @note Simulated and traced: sets that `IN_` variable to 0.
native NullInput(input);

//! Suspends or resumes the counting of pulses.
//! @param input Its number, from 0.
//! @param off `true` suspends it.
//! @note Inert.
native DisablePulseCounting(input, off);

// The card and the ROM store

//! The length of a file.
//! @param name Its path on the card.
//! @return Bytes, or -1 if there is no such file.
//! @note Simulated.
native FileSize(const name[]);

//! Reads from a file.
//! @param name Its path on the card.
//! @param size The room in `buf`, in bytes.
//! @param offset Where in the file to start.
//! @return The number of bytes read.
//! @note Simulated.
native FileRead(const name[], buf[], size, offset = 0);

//! Writes to a file, and creates it if need be.
//! @param name Its path on the card.
//! @param size In bytes.
//! @param offset Where in the file to start. -1 appends.
//! @return The number of bytes written.
//! @note Simulated and traced: creates folders too.
native FileWrite(const name[], const buf[], size, offset = -1);

//! Deletes a file.
//! @param name Its path on the card.
//! @return The vendor's libraries take 0 for success.
//! @note Simulated and traced: gives 0.
native FileDelete(const name[]);

//! Finds the folder that follows another.
//! @param root The folder to look in.
//! @param last The name found before, or an empty string.
//! @param out Gets the name.
//! @param size The room in `out`, in bytes.
//! @return Nonzero if there is one.
//! @note Simulated: in the order of names.
native NextDir(const root[], const last[], out[], size);

//! Reads from the store that outlasts a restart.
//! @param key From 1 to 32.
//! @param size In bytes, 16 at most.
//! @return 0 for failure.
//! @note Simulated: starts as zeros at each run.
native ROMRead(key, buf[], size);

//! Writes to the store that outlasts a restart.
//! @param key From 1 to 32.
//! @param size In bytes, 16 at most.
//! @return 0 for failure.
//! @note Simulated and traced.
native ROMWrite(key, const buf[], size);

// Bytes and numbers

//! The checksum of Modbus RTU, although the vendor labels it CCITT.
//! @param size In bytes.
//! @param init The value to start from.
//! @note Simulated: reflected, with polynomial 0xA001.
native CRC16(const buf[], size, init = 0xFFFF);

//! A checksum with polynomial 0x91.
//! @param init The value to start from.
//! @param size In bytes.
//! @note Simulated: high bit first.
native CRC8(init, const buf[], size);

//! A checksum with polynomial 0xD5.
//! @param size In bytes.
//! @note Simulated: high bit first, from 0.
native CRC8_D5(const buf[], size);

//! Reverses the bytes within each cell.
//! @param size In bytes.
//! @note Simulated.
native swapBuf(buf{}, size);

//! Reads a little-endian 32-bit number.
//! @param index Of its first byte.
//! @note Simulated.
native getIntFromBuf(const buf{}, index);

//! The smaller of two numbers. `max` needs `#include <core>`.
//! @note Simulated.
native min(a, b);

//! A random number.
//! @note Simulated: from `low` to `high` inclusive, with a fixed seed.
native Rand(low, high);

// CAN and Bluetooth

//! Sets up the CAN bus.
//! @param speed Bits per second.
//! @param active Whether the device may send.
//! @note Inert.
native CANInit(speed, active);

//! Starts or stops taking CAN frames.
//! @note Inert.
native CANEnableReception(on);

//! Chooses which CAN frames are taken.
//! @param mask The bits of `id` that must match.
//! @param type The kind of identifier.
//! @note Inert.
native CANSetFilter(id, mask, type);

//! Sends a CAN frame.
//! @note Inert.
native CANSend(const msg[CANMSG]);

//! Takes a CAN frame.
//! @note Inert: gives 0, and counts as a look at the clock.
native CANReceive(msg[CANMSG]);

//! Starts listening for Bluetooth advertisements.
//! @note Inert.
native BTInit();

//! Takes a Bluetooth advertisement.
//! @param timeout How long to wait, in ms.
//! @return Nonzero if one came.
//! @note Inert: waits out the timeout.
native BTReceive(msg[BTMSG], timeout);

// Commands

//! Runs a text command of the device.
//! @note Inert.
native ExecCommand(cmd[]);

//! The data of the received command, or the reply to `ExecCommand`.
//! @param size The room in `buf`, in bytes.
//! @return The number of bytes.
//! @note Inert.
native GetBinaryDataFromCommand(buf[], size);

//! Replies to a command of the server.
//! @param connection From `CONNECTION_ID`.
//! @param number From `COMMAND_NUMBER`.
//! @param textSize In bytes.
//! @param dataSize In bytes.
//! @note Inert.
native SendAnswer(connection, number, const text[], textSize, const data[], dataSize);

// TCP

//! Connects the one TCP client.
//! @param timeout How long to wait, in ms.
//! @return Nonzero on success.
//! @note Inert: fails at once.
native SocketOpen(const host[], port, timeout);

//! Disconnects the TCP client.
//! @note Inert.
native SocketClose();

//! Sends over the TCP client.
//! @param size In bytes.
//! @param sent Gets the number of bytes sent.
//! @param timeout How long to wait, in ms.
//! @return Nonzero on success.
//! @note Inert.
native SocketSend(const buf[], size, &sent, timeout);

//! Receives over the TCP client.
//! @param size The room in `buf`, in bytes.
//! @param got Gets the number of bytes received.
//! @param timeout How long to wait, in ms.
//! @return Nonzero on success.
//! @note Inert: waits out the timeout.
native SocketRecv(buf[], size, &got, timeout);

//! Starts a TCP server.
//! @return Nonzero on success.
//! @note Inert.
native ServerSocketOccupy(port);

//! Stops the TCP server.
//! @note Inert.
native ServerSocketRelease();

//! How many clients the TCP server can have.
//! @note Inert.
native ServerMaxConnections();

//! The handle of one of the TCP server's connections.
//! @param index From 0.
//! @note Inert.
native ServerGetHandle(index);

//! Closes one of the TCP server's connections.
//! @note Inert.
native ServerSocketClose(handle);

//! Receives from a client of the TCP server.
//! @param size The room in `buf`, in bytes.
//! @param got Gets the number of bytes received.
//! @param timeout How long to wait, in ms.
//! @note Inert: waits out the timeout.
native ServerSocketRecv(handle, buf[], size, &got, timeout);

//! Sends to a client of the TCP server.
//! @param size In bytes.
//! @param sent Gets the number of bytes sent.
//! @note Inert.
native ServerSocketSend(handle, const buf[], size, &sent);

// Iridium

//! Gives the script control of the satellite modem.
//! @return Nonzero on success.
//! @note Inert.
native IridiumELMode(on);

//! Switches the satellite modem on or off.
//! @return Nonzero on success.
//! @note Inert.
native IridiumEnable(on);

//! Queues a satellite message.
//! @param size In bytes.
//! @return Nonzero on success.
//! @note Inert.
native IridiumTransmit(const buf[], size);

//! Takes a satellite message.
//! @param size The room in `buf`, in bytes.
//! @param timeout How long to wait, in ms.
//! @return The number of bytes.
//! @note Inert: waits out the timeout.
native IridiumReceive(buf[], size, timeout);

//! How many satellite messages are queued.
//! @note Inert.
native IridiumGetCntMsgToTransmit();

// The rest

//! The device's IMEI, as text.
//! @param size The room in `out`, in bytes.
//! @return 1 on success.
//! @note Simulated: writes fifteen zeros.
native GetIMEI(out[], size);

//! How many packets wait to go to the server.
//! @note Inert.
native GetUnsentPackets();

//! Whether the device is in a zone of the autoinformer.
//! @param angle The heading.
//! @param delta How far the heading may differ.
//! @note Inert.
native InZone(lat, lon, angle, delta, outerRadius, innerRadius);

//! Marks the position as invalid, to judge by its name.
//! @note Inert.
native SetFlagOfInvalidCoordinates(on);

//! Plays a sound.
//! @param file Its path on the card.
//! @note Inert.
native PlayAudio(const file[]);

//! Chooses the route that the autoinformer announces.
//! @param dir The route's folder.
//! @note Inert.
native setAutoinformerRoute(dir[]);

//! Tells the firmware of a new picture.
//! @param file Its path on the card.
//! @note Inert.
native NewPhoto(const file[]);
