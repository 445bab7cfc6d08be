using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using QueueCluster.Studies.Expressions;
using QueueCluster.Studies.Reading;

namespace QueueCluster.Studies;

/// <summary>
/// A model's hash. Code that handles a <see cref="UInt128"/> itself cannot be compiled ahead of time.
/// </summary>
internal readonly record struct ModelKey(ulong Low, ulong High);

/// <summary>
/// Hashes all that decides a point's rows. A number counts by its value, not by how it was written, so a point keeps
/// its key when a sweep is widened or a name is changed. Only a number that depends on the searched name has no one
/// value, and counts by its text.
/// </summary>
internal sealed class PointKeys
{
    /// <summary>128 bits: no two of the points in any store will share a key by chance.</summary>
    public const int Bytes = 16;

    /// <summary>
    /// So many bytes of a key come from the model alone. Its points then lie together in the store's index, and a
    /// write touches a page for each model instead of one for each point. The 80 bits left tell those points apart.
    /// </summary>
    public const int ModelBytes = 6;

    private readonly Part model;
    private readonly Part rest;
    private readonly (Part Trials, Part Choice)? search;

    public PointKeys(Compiler compiler, Sweep sweep, Target? target, bool isSimulated)
    {
        var heading = $"{StudySource.SolverVersion}\n{isSimulated}";
        model = PartOf(heading, compiler, path => !IsAsked(path));
        rest = PartOf("", compiler, IsAsked);
        if (target is not null)
        {
            search = (
                AcrossTrials(heading, compiler, sweep),
                PartOf($"{target.Name}\n{target.IsSmallest}", compiler, IsChoice)
            );
        }
    }

    /// <summary>The same for the solves that differ only in capacity or measures, and for no others.</summary>
    public ModelKey OfModel(double[] scope) => Unsafe.BitCast<UInt128, ModelKey>(model.Hash(scope, 0));

    /// <summary>
    /// A point's key. A search's is longer: its first <see cref="Bytes"/> are shared by all searches that differ only
    /// in their range, bound or direction, and so get the same rows from the same trial.
    /// </summary>
    public byte[] OfPoint(double[] scope)
    {
        if (search is var (trials, choice))
        {
            var both = new byte[2 * Bytes];
            BinaryPrimitives.WriteUInt128LittleEndian(both, trials.Hash(scope, 0));
            BinaryPrimitives.WriteUInt128LittleEndian(both.AsSpan(Bytes), choice.Hash(scope, 0));
            return both;
        }

        var (key, ofModel) = (new byte[Bytes], model.Hash(scope, 0));
        var mask = (UInt128.One << (8 * ModelBytes)) - 1;
        BinaryPrimitives.WriteUInt128LittleEndian(key, (ofModel & mask) | (rest.Hash(scope, ofModel) & ~mask));
        return key;
    }

    /// <summary>Whether a path holds something that is asked of a model instance, and leaves that as it is.</summary>
    private static bool IsAsked(string path) =>
        path == "queue.capacity"
        || path.StartsWith("measures", StringComparison.Ordinal)
        || path.StartsWith("find.", StringComparison.Ordinal);

    /// <summary>Whether a path only decides which trials a search makes.</summary>
    private static bool IsChoice(string path) =>
        path.StartsWith("find.", StringComparison.Ordinal)
        && !path.StartsWith("find.such-that", StringComparison.Ordinal);

    private static IEnumerable<string> Words(Compiler compiler, Func<string, bool> takes) =>
        Paths(compiler.Words.Keys, takes).Select(path => $"{path}={compiler.Words[path]}");

    /// <summary>Some paths, in an order that does not depend on the order of keys in the file.</summary>
    private static string[] Paths(IEnumerable<string> all, Func<string, bool> takes)
    {
        var paths = all.Where(takes).ToArray();
        paths.AsSpan().Sort(string.CompareOrdinal);
        return paths;
    }

    private static Part PartOf(string heading, Compiler compiler, Func<string, bool> takes)
    {
        var paths = Paths(compiler.Numbers.Keys, takes);
        return new(
            [heading, .. paths, .. Words(compiler, takes)],
            Array.ConvertAll(paths, path => compiler.Numbers[path].Expression.Evaluate)
        );
    }

    /// <summary>All that decides the rows of a trial, but for the value tried.</summary>
    private static Part AcrossTrials(string heading, Compiler compiler, Sweep sweep)
    {
        List<string> shape = [heading, .. Words(compiler, path => !IsChoice(path))];
        var (numbers, named) = (new List<AtPoint<double>>(), new HashSet<string>());
        foreach (var path in Paths(compiler.Numbers.Keys, path => !IsChoice(path)))
        {
            Add(path, compiler.Numbers[path].Text, compiler.Numbers[path].Expression);
        }

        return new(shape, [.. numbers]);

        void Add(string label, string text, Expression expression)
        {
            if (expression.Level < sweep.Axes)
            {
                shape.Add(label);
                numbers.Add(expression.Evaluate);
                return;
            }

            shape.Add($"{label}={text}");
            foreach (var (name, used) in sweep.Definitions.OrderBy(entry => entry.Key, StringComparer.Ordinal))
            {
                if (text.Contains(name, StringComparison.Ordinal) && named.Add(name))
                {
                    Add($":{name}", sweep.LetTexts.GetValueOrDefault(name, ""), used);
                }
            }
        }
    }

    /// <summary>
    /// Some numbers of a study, with lines that say where they stand and what words lie between them.
    /// </summary>
    private sealed class Part(IEnumerable<string> shape, AtPoint<double>[] numbers)
    {
        /// <summary>The doubles that two hashes take the room of.</summary>
        private const int Head = 2 * Bytes / sizeof(double);

        private const int MostOnStack = 128;

        private readonly UInt128 digest = XxHash128.HashToUInt128(Encoding.UTF8.GetBytes(string.Join('\n', shape)));

        public UInt128 Hash(double[] scope, UInt128 earlier)
        {
            var length = Head + numbers.Length;
            var values = length <= MostOnStack ? stackalloc double[length] : new double[length];
            var bytes = MemoryMarshal.AsBytes(values);
            BinaryPrimitives.WriteUInt128LittleEndian(bytes, digest);
            BinaryPrimitives.WriteUInt128LittleEndian(bytes[Bytes..], earlier);
            Evaluate(scope, values[Head..]);
            return XxHash128.HashToUInt128(bytes);
        }

        private void Evaluate(double[] scope, Span<double> values)
        {
            for (var i = 0; i < numbers.Length; i++)
            {
                values[i] = numbers[i](scope);
            }
        }
    }
}
