using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Levels;

/// <summary>
/// The sums Σ C_j x_(n−j) over j from 1 of a discrete Markov renewal equation, whose vectors x come one by one.
/// With one phase and a long kernel, all that earlier chunks add to a chunk is found at once, which keeps the
/// multipliers busy where a plain sum would wait for memory.
/// </summary>
/// <param name="phases">The length of a vector.</param>
/// <param name="kernel">From <see cref="KernelOf"/>.</param>
internal sealed class Renewal(int phases, double[] kernel)
{
    private const int Chunk = 256;

    /// <summary>So many entries of both factors stay in the nearest cache.</summary>
    private const int Stretch = 1024;

    /// <summary>
    /// Zeros fill each row of the kernel up to a multiple of this, and stand before the first vector. A short sum then
    /// has whole registers, where its last terms, added one by one, would take most of its time.
    /// </summary>
    private const int Whole = 16;

    private readonly int window = kernel.Length / phases;
    private readonly double[] far = new double[phases == 1 && kernel.Length > 4 * Chunk ? Chunk : 0];

    // The latest vector comes first, from `newest` on.
    private double[] history = new double[Whole - 1];
    private int newest;
    private int sinceFar = Chunk;

    /// <summary>All that the next sums depend on.</summary>
    public double[] State
    {
        get => [sinceFar, .. far, .. Recent];
        set
        {
            value.AsSpan(1, far.Length).CopyTo(far);
            (sinceFar, history, newest) = ((int)value[0], value[(1 + far.Length)..], 0);
        }
    }

    private Span<double> Recent => history.AsSpan(newest, Math.Min(window, history.Length - newest));

    /// <summary>
    /// Lays out the blocks C_1, C_2, … for vectors that are columns, or else rows that multiply from the left.
    /// </summary>
    public static double[] KernelOf(ReadOnlySpan<double> blocks, int phases, bool ofRows)
    {
        var window = ((blocks.Length / phases) + Whole - 1) / Whole * Whole;
        var kernel = new double[phases * window];
        for (var (at, first) = (0, 0); at < blocks.Length; first += phases)
        {
            for (var i = 0; i < phases; i++)
            {
                for (var j = 0; j < phases; j++)
                {
                    kernel[ofRows ? (j * window) + first + i : (i * window) + first + j] = blocks[at++];
                }
            }
        }

        return kernel;
    }

    /// <summary>Adds the sum for the next vector, to entries that lie a stride apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<double> sum, int stride = 1)
    {
        if (far.Length == 0)
        {
            var recent = Recent[..(Recent.Length / Whole * Whole)];
            for (var i = 0; i < phases; i++)
            {
                sum[i * stride] += Dense.Dot(recent, kernel.AsSpan(i * window));
            }

            return;
        }

        if (sinceFar >= Chunk)
        {
            BeginChunk();
        }

        sum[0] += far[sinceFar] + Dense.Dot(Recent[..sinceFar], kernel);
    }

    /// <summary>Takes the next vector, from entries that lie a stride apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Append(ReadOnlySpan<double> vector, int stride = 1)
    {
        if (newest < phases)
        {
            var recent = Recent;
            var length = (2 * recent.Length) + phases;
            history = length > history.Length ? new double[length + (64 * phases)] : history;
            newest = history.Length - recent.Length;
            recent.CopyTo(history.AsSpan(newest));
        }

        newest -= phases;
        for (var i = 0; i < phases; i++)
        {
            history[newest + i] = vector[i * stride];
        }

        sinceFar++;
    }

    /// <summary>Multiplies all vectors so far, so that a growing sequence stays within the range of doubles.</summary>
    public void Scale(double factor)
    {
        Dense.Scale(far, factor);
        foreach (ref var entry in Recent)
        {
            entry = entry * factor is >= Dense.Negligible and var scaled ? scaled : 0;
        }
    }

    private void BeginChunk()
    {
        // The oldest entries leave the kernel's reach during the chunk.
        var reached = Math.Min(Recent.Length, window - Chunk + 1);
        Array.Clear(far);
        for (var k = reached; k < Recent.Length; k++)
        {
            Dense.AddScaled(Recent[k], kernel.AsSpan(k), far);
        }

        Span<double> part = stackalloc double[Chunk];
        for (var end = reached; end > 0; end -= Stretch)
        {
            var from = Math.Max(0, end - Stretch);
            Kernel.Widest.Correlate(Recent[from..end], kernel.AsSpan(from), part);
            Dense.AddScaled(1, part, far);
        }

        sinceFar = 0;
    }
}
