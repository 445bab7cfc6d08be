using System.Text.Json;

namespace QueueCluster.Queueing.Measures;

/// <summary>How study files, results and messages spell the members of an enumeration.</summary>
internal static class Names
{
    private static readonly string[][] Labels =
    [
        .. Enum.GetValues<Statistic>()
            .Select(statistic =>
                Enum.GetValues<Quantity>()
                    .Select(quantity =>
                        statistic == Statistic.Plain ? Of(quantity) : $"{Of(statistic)}({Of(quantity)})"
                    )
                    .ToArray()
            ),
    ];

    public static string Of<T>(T member)
        where T : struct, Enum => Spelling<T>.ByMember[member];

    public static string Label(Statistic statistic, Quantity quantity) => Labels[(int)statistic][(int)quantity];

    private static class Spelling<T>
        where T : struct, Enum
    {
        public static readonly Dictionary<T, string> ByMember = Enum.GetValues<T>()
            .ToDictionary(member => member, member => JsonNamingPolicy.KebabCaseLower.ConvertName(member.ToString()));
    }
}
