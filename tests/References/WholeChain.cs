using MathNet.Numerics.LinearAlgebra;

namespace QueueCluster.Tests.References;

/// <summary>A Markov chain listed state by state and solved by brute force, with none of the product's structure.</summary>
internal sealed class WholeChain<T>
{
    private readonly List<(int From, int To, double Rate)> moves = [];
    private readonly Dictionary<T, int> numbers = [];

    /// <summary>Lists all that can be reached from the start. Moves are rates, or probabilities.</summary>
    public WholeChain(IEnumerable<(T State, double Weight)> start, Func<T, IEnumerable<(T To, double Rate)>> from)
    {
        var first = start
            .Where(entry => entry.Weight > 0)
            .Select(entry => (Number(entry.State), entry.Weight))
            .ToList();
        for (var i = 0; i < States.Count; i++)
        {
            moves.AddRange(
                from(States[i]).Where(move => move.Rate > 0).Select(move => (i, Number(move.To), move.Rate)).ToList()
            );
        }

        Start = new double[States.Count];
        first.ForEach(entry => Start[entry.Item1] += entry.Weight);
    }

    public List<T> States { get; } = [];

    public double[] Start { get; }

    public double Expect(double[] law, Func<T, double> function) =>
        States.Select((state, i) => law[i] * function(state)).Sum();

    public Matrix<double> Generator()
    {
        var generator = CreateMatrix.Dense<double>(States.Count, States.Count);
        foreach (var (from, to, rate) in moves.Where(move => move.From != move.To))
        {
            generator[from, to] += rate;
            generator[from, from] -= rate;
        }

        return generator;
    }

    public double[] Stationary()
    {
        var system = Generator().Transpose();
        system.SetRow(0, [.. States.Select(_ => 1.0)]);
        return system.Solve(CreateVector.Dense(States.Count, i => i == 0 ? 1.0 : 0)).ToArray();
    }

    /// <summary>One step of a chain of probabilities, or one tick of a chain of rates at the given speed.</summary>
    public double[] Step(double[] law, double speed = 1)
    {
        var next = law.ToArray();
        foreach (var (from, to, rate) in moves)
        {
            next[from] -= law[from] * rate / speed;
            next[to] += law[from] * rate / speed;
        }

        return next;
    }

    /// <summary>The law of a chain of rates at a time, by uniformization.</summary>
    public double[] At(double time, double[] start = null)
    {
        var speed = moves.GroupBy(move => move.From).Max(group => group.Sum(move => move.Rate));
        var (law, sum, total) = (start ?? Start, new double[States.Count], 0.0);
        for (var k = 0; k < (speed * time) + (10 * Math.Sqrt(speed * time)) + 40; k++, law = Step(law, speed))
        {
            var weight = MathNet.Numerics.Distributions.Poisson.PMF(speed * time, k);
            sum = [.. sum.Select((p, i) => p + (weight * law[i]))];
            total += weight;
        }

        return [.. sum.Select(p => p / total)];
    }

    private int Number(T state)
    {
        if (numbers.TryAdd(state, States.Count))
        {
            States.Add(state);
        }

        return numbers[state];
    }
}
