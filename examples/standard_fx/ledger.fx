$list;
@money;

is_entry(A line of the ledger needs a price, and a count above zero.):
    ?(e){ type(e.price) = "money" & (e.count > 0) };

entries(): {
    entry{item: "tea", price: euros(3.2), count: 4},
    entry{item: "kettle", price: euros(24.99), count: 1},
    entry{item: "cups", price: euros(2.5), count: 6}
};

tax rate(In percent. Blanks within a name mean nothing.): 19;

cost(The price of all items on a line.): ?(e){ e.price * e.count };

with tax(Operators have no priority: without parentheses, they apply from left to right.):
    ?(net){ net * ((100 + tax rate) / 100) };

total(): fold(map(entries, cost), euros(0), ?(sum, next){ sum + next });

main(A list runs its items in order.): {
    map(sort(entries, ?(a, b){ cost(a) > cost(b) }), ?(e){ print(e.item, ": ", show(cost(e))) }),
    print("total with tax: ", show(with tax(total))),
    print("half a cent: ", show(money{cents: 0.5} + total))
}
