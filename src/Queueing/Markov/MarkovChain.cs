namespace QueueCluster.Queueing.Markov;

/// <summary>The long-run structure of a chain, given by its probabilities or its rates.</summary>
internal static class MarkovChain
{
    /// <summary>The sets of states that, once entered, are never left; each in rising order.</summary>
    public static List<int[]> ClosedClasses(ReadOnlySpan<double> moves)
    {
        var order = Dense.Order(moves);
        var classes = new List<int[]>();
        var settled = new bool[order];
        for (var state = Array.IndexOf(settled, false); state >= 0; state = Array.IndexOf(settled, false))
        {
            // Walk down to a state that can return from everywhere it can go.
            var ahead = Reachable(moves, order, state, forward: true);
            var behind = Reachable(moves, order, state, forward: false);
            for (var next = NoWayBack(ahead, behind); next >= 0; next = NoWayBack(ahead, behind))
            {
                ahead = Reachable(moves, order, next, forward: true);
                behind = Reachable(moves, order, next, forward: false);
            }

            classes.Add([.. Enumerable.Range(0, order).Where(i => ahead[i])]);
            for (var i = 0; i < order; i++)
            {
                settled[i] |= behind[i];
            }
        }

        return classes;
    }

    /// <summary>The stationary law, zero on transient states; null if there are several closed classes.</summary>
    public static double[]? Stationary(ReadOnlySpan<double> moves)
    {
        if (!moves.Contains(0.0) || moves.Length == 1)
        {
            return StateReduction.Stationary(moves);
        }

        if (ClosedClasses(moves) is not [var recurrent])
        {
            return null;
        }

        var law = new double[Dense.Order(moves)];
        var within = StateReduction.Stationary(Dense.Restrict(moves, recurrent));
        for (var i = 0; i < recurrent.Length; i++)
        {
            law[recurrent[i]] = within[i];
        }

        return law;
    }

    /// <summary>Marks the states that can be reached from a state or, backwards, that can reach it.</summary>
    public static bool[] Reachable(ReadOnlySpan<double> moves, int order, int state, bool forward)
    {
        var found = new bool[order];
        var pending = new Stack<int>([state]);
        found[state] = true;
        while (pending.TryPop(out var i))
        {
            for (var j = 0; j < order; j++)
            {
                if (!found[j] && moves[forward ? (i * order) + j : (j * order) + i] > 0)
                {
                    found[j] = true;
                    pending.Push(j);
                }
            }
        }

        return found;
    }

    private static int NoWayBack(bool[] ahead, bool[] behind) =>
        Enumerable.Range(0, ahead.Length).FirstOrDefault(i => ahead[i] && !behind[i], -1);
}
