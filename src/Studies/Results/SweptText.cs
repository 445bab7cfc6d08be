using System.Text;

namespace QueueCluster.Studies.Results;

/// <summary>
/// The swept values of point after point as text. Most are those of the point before, and are not written again.
/// </summary>
internal sealed class SweptText(IReadOnlyList<string> names)
{
    private readonly (long Bits, string? Text)[] last = new (long, string?)[names.Count];
    private readonly byte[][] heads =
    [
        .. names.Select((name, i) => Encoding.UTF8.GetBytes($"{(i == 0 ? "" : ",")}\"{name}\":")),
    ];
    private byte[]? json;

    public string Of(int column, double value)
    {
        var bits = BitConverter.DoubleToInt64Bits(value);
        if (last[column].Text is null || last[column].Bits != bits)
        {
            last[column] = (bits, Numbers.Text(value));
        }

        return last[column].Text!;
    }

    /// <summary>
    /// A point's swept values as a JSON object in UTF-8, until the next point's. A name needs no escapes, and a swept
    /// value may be no number.
    /// </summary>
    public ReadOnlySpan<byte> AsJson(ReadOnlySpan<double> values)
    {
        json ??= new byte[2 + heads.Sum(head => head.Length + Numbers.Longest)];
        (json[0], var length) = ((byte)'{', 1);
        for (var i = 0; i < values.Length; i++)
        {
            heads[i].CopyTo(json.AsSpan(length));
            length += heads[i].Length;
            foreach (var digit in double.IsFinite(values[i]) ? Of(i, values[i]) : "null")
            {
                json[length++] = (byte)digit;
            }
        }

        json[length] = (byte)'}';
        return json.AsSpan(0, length + 1);
    }
}
