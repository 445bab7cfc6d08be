namespace QueueCluster.Tests.References;

/// <summary>Programs and libraries that some tests need, and that .ci/run installs.</summary>
internal static class Installed
{
    /// <summary>The first of these files that there is. Without one the test is skipped, or in CI fails.</summary>
    public static string Find(string package, params string[] paths)
    {
        var found = Array.Find(paths, File.Exists);
        Skip.If(found is null && Environment.GetEnvironmentVariable("CI") is null, $"Needs Debian's {package}.");
        Assert.True(found is not null, $"{package} is not installed");
        return found;
    }
}
