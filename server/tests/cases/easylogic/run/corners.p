// Returned arrays, rows of records, joined words, and what a call does to its arguments.
#define A_NAME_LONGER_THAN_THIRTY_ONE_LETTERS_1 1
#define A_NAME_LONGER_THAN_THIRTY_ONE_LETTERS_2 2
#define LEVEL(%1) level%1_max
#define ROUTE[.id, .flag{4}, .name{8}]

new const routes[][ROUTE] = [[1, 0, "north"], [2, 0, "south"]]
new const words[2][2][] = [["a", "bcdefg"], ["c", "d"]]
new level1_max = 40

pair(n)
{
    new cells[2]
    cells[0] = n
    cells[1] = -n
    return cells
}

sum(const a[], const b[]) return a[0] * 10 + b[0]
bump(&n = 3) return ++n
rows(const table[][], count = sizeof table, width = sizeof table[]) return count * 10 + width

through(n)
{
    bump(n)
    return n
}

loud(n)
{
    Diagnostics("operand %d", n)
    return n
}

main()
{
    Diagnostics("%d %d %d", A_NAME_LONGER_THAN_THIRTY_ONE_LETTERS_1, A_NAME_LONGER_THAN_THIRTY_ONE_LETTERS_2, LEVEL(1))
    Diagnostics("%d %s %s %s", routes[1].id, routes[1].name, words[0][1], words[1][1])

    new copy[2], grid[2][3]
    copy = pair(7)
    Diagnostics("%d %d %d", copy[1], sum(pair(1), pair(2)), rows(grid))
    Diagnostics("%d %d %d", bump(), bump(), through(9))

    new route[ROUTE]
    route = routes[0]
    route.flag = 5
    Diagnostics("%d %s %d", route.flag, route.name, copy == copy)

    new n = 3, bytes{4}
    Diagnostics("%d %d", n, n++)
    n = bytes{0} = 300
    Diagnostics("%d %d", n, bytes{0})
    Diagnostics("%d", loud(3) < loud(2) < loud(1))

    new k
    do
    {
        if (++k == 1)
            continue
        k += 5
    } while (k < 3)
again:
    if (++k < 10)
        goto again
    Diagnostics("%d", k)
}
