using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using QueueCluster.Studies.Traces;
using QueueCluster.Studies.Yaml;

namespace QueueCluster.Studies;

/// <summary>All that a study is made of. It travels to the silos, which never see the client's disk.</summary>
/// <param name="Text">The study file, with \n for every line ending.</param>
internal sealed record StudySource(string Text)
{
    /// <summary>
    /// Part of every study's id and every point's key. Raise it with any change that alters a solver's rows, so that
    /// new runs do not mix with stored ones.
    /// </summary>
    public const int SolverVersion = 2;

    /// <summary>
    /// Whether this is the twin that <c>verify</c> runs: the same study, simulated, without its densities.
    /// </summary>
    public bool IsSimulated { get; init; }

    /// <summary>
    /// What the study takes from the files that it names, by its place in the text; null if it names none.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SortedDictionary<string, Extract>? Extracts { get; init; }

    /// <summary>
    /// The values that <c>--set</c> gives to <c>let</c> and swept names, as written; null if it gives none.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SortedDictionary<string, string>? Settings { get; init; }

    /// <summary>The text for a person to read: below a comment for each of the <see cref="Settings"/>.</summary>
    public string AnnotatedText() =>
        string.Concat((Settings ?? []).Select(entry => $"# --set {entry.Key}={entry.Value.ReplaceLineEndings(" ")}\n"))
        + Text;

    /// <summary>
    /// The same source always has the same id, which is how a command run again finds its earlier work.
    /// </summary>
    public string Id()
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes($"{SolverVersion}\n"));
        hash.AppendData(ToJson());
        return Convert.ToHexStringLower(hash.GetHashAndReset(), 0, 8);
    }

    /// <summary>In UTF-8, since a replay at its limit would take a gigabyte as a string.</summary>
    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this);

    public static StudySource FromJson(byte[] json) => JsonSerializer.Deserialize<StudySource>(json)!;

    public static void CheckSize(long length)
    {
        if (length > Limits.StudyBytes)
        {
            throw new StudyException(null, "", $"the file is past the limit of {Limits.StudyBytes >> 20} MB");
        }
    }

    /// <summary>Reads a study's text. <see cref="Extracts"/> come from reading it as a <see cref="Study"/>.</summary>
    public static StudySource Load(string path)
    {
        try
        {
            using var file = TextFile.Open(path);
            var (text, buffer) = (new StringBuilder(), new char[1 << 16]);
            for (int read; (read = file.Read(buffer)) > 0;)
            {
                CheckSize(text.Append(buffer, 0, read).Length);
            }

            return new(Blanks.WithPlainLineEndings(text.ToString()));
        }
        catch (Exception error) when (TextFile.IsFault(error) || error is ArgumentException)
        {
            throw new StudyException(null, "", TextFile.Cause(path, error));
        }
    }
}
