//! @file
//! @brief Reads frames of the form `$F,812,21*5C` from a serial port.

#if defined FRAME_H
#endinput
#endif
#define FRAME_H

#define FRAME_BYTES 32 //!< the longest frame

#define FRAME [\
    .text{FRAME_BYTES},\
    .length,\
    bool:.isSound,\
]

hexDigit(letter)
    return '0' <= letter <= '9' ? letter - '0' : letter - 'A' + 10

//! @brief Waits for a whole line, and checks it.
//! @param[in] port the port to listen on
//! @param[out] frame gets the line
//! @param[in] timeout how long a silence may last, in ms
//! @return false if the port has fallen silent
stock bool:readFrame(port, frame[FRAME], timeout = 500)
{
    new letter
    frame.length = 0
    while (PortRead(port, letter, timeout) && letter != '\n')
    {
        if (frame.length < FRAME_BYTES - 1 && letter != '\r')
            frame.text{frame.length++} = letter
    }
    frame.text{frame.length} = 0

    new const star = frame.length - 3
    new sum = 0
    for (new i = 1; i < star; i++)
        sum ^= frame.text{i}
    frame.isSound = star > 0 && sum == 16 * hexDigit(frame.text{star + 1}) + hexDigit(frame.text{star + 2})
    return frame.length > 0
}

//! @brief The number after a comma of a frame.
//! @param[in] frame a sound frame
//! @param[in] comma which comma, counted from 1
stock numberAfter(const frame[FRAME], comma)
{
    new at = 0, value = 0
    while (comma > 0 && at < frame.length)
        comma -= frame.text{at++} == ',' ? 1 : 0
    new const sign = frame.text{at} == '-' ? -1 : 1
    for (at += sign < 0 ? 1 : 0; '0' <= frame.text{at} <= '9'; at++)
        value = 10 * value + frame.text{at} - '0'
    return sign * value
}
