namespace QueueCluster.Tests.References;

/// <summary>Finds the checkout's files from wherever the tests were built.</summary>
internal static class Repository
{
    public static string Root { get; } = Find(AppContext.BaseDirectory);

    public static string PathOf(params string[] parts) => Path.Combine([Root, .. parts]);

    public static TheoryData<string> Files(string folder, string pattern) =>
        [
            .. Directory
                .GetFiles(PathOf(folder), pattern, SearchOption.AllDirectories)
                .Select(file => Path.GetRelativePath(Root, file))
                .Order(),
        ];

    private static string Find(string folder) =>
        File.Exists(Path.Combine(folder, "QueueCluster.sln")) ? folder : Find(Path.GetDirectoryName(folder));
}
