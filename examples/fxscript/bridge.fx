# Three waves of raiders attack a bridge.
@def item:shield
def WAVES 3
def FULL WAVES * 20
var wave # counts from 0
var raiders[WAVES]

@include combat.fx

set raiders[0], 2
set raiders[1], 3
set raiders[2], 5
say "Hold the bridge"

next-wave:
    push raiders[wave]
    call fight
    jumpIf health == 0, %lost
    set wave, wave + 1
    jumpIf wave < WAVES, next-wave
    say "The bridge holds"
    eval health
    exit
%lost:
    say "The bridge falls"
    exit

# Takes the number of raiders from the stack.
fight:
    pop A
    spawn "raider", A, 1 + wave / 2.0
    hurt A * 3 - SHIELD
    ret
