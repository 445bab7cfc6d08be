using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace QueueCluster.Studies;

/// <summary>All that a study is made of. It travels to the silos, which never see the client's disk.</summary>
/// <param name="Text">The study file, with \n for every line ending.</param>
internal sealed record StudySource(string Text)
{
    /// <summary>
    /// Part of every study's id and every point's key. Raise it with any change that alters a solver's rows, so that
    /// new runs do not mix with stored ones.
    /// </summary>
    public const int SolverVersion = 1;

    /// <summary>Whether this is the twin that <c>verify</c> runs: the same study, simulated, without its densities.</summary>
    public bool IsSimulated { get; init; }

    /// <summary>The same source always has the same id, which is how a command run again finds its earlier work.</summary>
    public string Id() =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes($"{SolverVersion}\n{ToJson()}")), 0, 8);

    public string ToJson() => JsonSerializer.Serialize(this);

    public static StudySource FromJson(string json) => JsonSerializer.Deserialize<StudySource>(json)!;

    public static void CheckSize(long length)
    {
        if (length > Limits.StudyBytes)
        {
            throw new StudyException(null, "", $"the file is past the limit of {Limits.StudyBytes >> 20} MB");
        }
    }

    public static StudySource Load(string path)
    {
        try
        {
            using var file = File.OpenRead(path);
            var bytes = new MemoryStream();
            var buffer = new byte[1 << 16];
            for (int read; (read = file.Read(buffer)) > 0 && bytes.Length <= Limits.StudyBytes;)
            {
                bytes.Write(buffer, 0, read);
            }

            CheckSize(bytes.Length);
            bytes.Position = 0;
            return new(new StreamReader(bytes, Unmarked(bytes.ToArray())).ReadToEnd().ReplaceLineEndings("\n"));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause =
                Directory.Exists(path) ? "it is a folder"
                : !File.Exists(path) ? "there is no such file"
                : error.Message;
            throw new StudyException(null, "", $"cannot be read: {cause}");
        }
    }

    /// <summary>The encoding of a file without a byte-order mark. A study begins with ASCII, so a zero there shows UTF-16.</summary>
    private static Encoding Unmarked(byte[] bytes) =>
        bytes switch
        {
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            [not 0, 0, ..] => Encoding.Unicode,
            _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };
}
