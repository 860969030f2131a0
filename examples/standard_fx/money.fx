$math;

is_money(An amount is a whole number of cents.):
    ?(m){ m.cents = floor(m.cents) };

euros(Rounds to the nearest cent.):
    ?(amount){ money{cents: floor(amount * 100 + 0.5)} };

money + money(The sum.): ?(a, b){ money{cents: a.cents + b.cents} };
money * _num(So many times the amount, rounded.): ?(m, times){ euros(m.cents * times / 100) };
money > money(Whether it is more.): ?(a, b){ a.cents > b.cents };
_err + ?(An error passes through a sum.): ?(problem, other){ problem };

show(As in 12.05, or the error that took the place of an amount.):
    ?(m){
        type(m) /= "money": str(m),
        _true: str(floor(m.cents / 100)) + "." + slice(str(mod(m.cents, 100) + 100), 1, 3)
    };
