// Polls a fuel sensor, puts its level in a tag, and lights a lamp when the tank runs low.
// `fxlab run --trace fuel.cpp` feeds it sensor.txt, and shows what it does to the device.

#include "frame.h"

const RS485 = 2
const TAG_LITRES = 0x62
const LAMP = 0
const FULL_SCALE = 1000 // what the sensor reads when the tank is full

main()
{
    new frame[FRAME]
    PortInit(RS485, 19200, 64)
    for (;;)
    {
        PortWrite(RS485, "?\n", 2)
        if (!readFrame(RS485, frame))
            break
        if (frame.isSound)
            report(numberAfter(frame, 1), numberAfter(frame, 2))
        else
            Diagnostics("damaged: %s", frame.text)
        Delay(1000)
    }
    Diagnostics("the sensor fell silent after %d ms", GetVar(UPTIME))
}

report(level, degrees)
{
    new const litres = level * GetVar(gTankLitres) / FULL_SCALE
    Diagnostics("%3d l at %d C", litres, degrees)
    TagWriteValue(TAG_LITRES, litres)
    if (litres < GetVar(gLowLitres))
    {
        SetOutputValue(LAMP, 1)
        SavePoint()
    }
}
