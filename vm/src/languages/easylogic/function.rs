//! What lowered code can ask of the device.

use crate::engine::ir::Native;

macro_rules! functions {
    ($($(#[$meta:meta])* $variant:ident $($name:literal)?)*) => {
        /// A call passes one value for each parameter, and an address for an array or a reference.
        /// After its format, `Diagnostics` or `strformat` takes pairs: whether a value is given by address, and
        /// then the value or the address.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Function { $($(#[$meta])* $variant,)* }

        impl Function {
            const ALL: &[Self] = &[$(Self::$variant),*];

            /// The one that scripts call by this name.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($($name => Some(Self::$variant),)?)*
                    _ => None,
                }
            }

            /// The name that scripts call. It is empty for a function that only the compiler calls.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => concat!($($name)?),)* }
            }
        }
    };
}

functions! {
    Diagnostics "Diagnostics" DiagnosticsHex "DiagnosticsHex" Delay "Delay" GetVar "GetVar" SetVar "SetVar"
    GetVarAddr "GetVarAddr" GetStringVar "GetStringVar" TagWriteValue "TagWriteValue" TagWriteArray "TagWriteArray"
    SavePoint "SavePoint" PortInit "PortInit" PortRead "PortRead" PortReadPackage "PortReadPackage"
    PortWrite "PortWrite" CanInit "CANInit" CanEnableReception "CANEnableReception" CanSetFilter "CANSetFilter"
    CanSend "CANSend" CanReceive "CANReceive" BtInit "BTInit" BtReceive "BTReceive" FileSize "FileSize"
    FileRead "FileRead" FileWrite "FileWrite" FileDelete "FileDelete" NextDir "NextDir" RomRead "ROMRead"
    RomWrite "ROMWrite" Crc16 "CRC16" Crc8 "CRC8" Crc8D5 "CRC8_D5" SwapBuf "swapBuf" GetIntFromBuf "getIntFromBuf"
    Min "min" Rand "Rand" SetOutputValue "SetOutputValue" NullInput "NullInput"
    DisablePulseCounting "DisablePulseCounting" ExecCommand "ExecCommand"
    GetBinaryDataFromCommand "GetBinaryDataFromCommand" SendAnswer "SendAnswer" SocketOpen "SocketOpen"
    SocketClose "SocketClose" SocketSend "SocketSend" SocketRecv "SocketRecv"
    ServerSocketOccupy "ServerSocketOccupy" ServerSocketRelease "ServerSocketRelease"
    ServerMaxConnections "ServerMaxConnections" ServerGetHandle "ServerGetHandle"
    ServerSocketClose "ServerSocketClose" ServerSocketRecv "ServerSocketRecv" ServerSocketSend "ServerSocketSend"
    IridiumElMode "IridiumELMode" IridiumEnable "IridiumEnable" IridiumTransmit "IridiumTransmit"
    IridiumReceive "IridiumReceive" IridiumGetCntMsgToTransmit "IridiumGetCntMsgToTransmit" GetImei "GetIMEI"
    GetUnsentPackets "GetUnsentPackets" InZone "InZone" SetFlagOfInvalidCoordinates "SetFlagOfInvalidCoordinates"
    PlayAudio "PlayAudio" SetAutoinformerRoute "setAutoinformerRoute" NewPhoto "NewPhoto" Strlen "strlen"
    Strcmp "strcmp" Strpack "strpack" Strcat "strcat" Valstr "valstr" IsPacked "ispacked" Strequal "strequal"
    Strfind "strfind" Strcopy "strcopy" Strunpack "strunpack" Strmid "strmid" Strins "strins" Strdel "strdel"
    Strval "strval" Strformat "strformat" Memcpy "memcpy" Uuencode "uuencode" Uudecode "uudecode" Max "max"
    Clamp "clamp" ToLower "tolower" ToUpper "toupper" SwapChars "swapchars" Random "random" FuncIdx "funcidx"
    GetProperty "getproperty" SetProperty "setproperty" DeleteProperty "deleteproperty" ExistProperty "existproperty"
    /// Also takes the address of the top of the stack.
    HeapSpace "heapspace"
    // These three also take the address of the caller's table of extra arguments, their count, and its parameters.
    NumArgs "numargs" GetArg "getarg" SetArg "setarg"
    /// A function that only a `native` line declares. It also takes its position in [`super::Script::declared`].
    Declared

    /// Takes the target, the source and a number of cells.
    Copy
    /// Takes an address and a number of cells.
    Clear
    /// Takes two addresses and a number of cells.
    AreEqual
    // The complaints of guards.
    FailedAssertion FullStack CellOutside ByteOutside BadAddress
}

impl Function {
    pub fn native(self) -> Native {
        Native(self as u32)
    }

    pub(super) fn of(native: Native) -> Self {
        Self::ALL[native.0 as usize]
    }
}
