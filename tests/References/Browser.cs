using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace QueueCluster.Tests.References;

/// <summary>Headless Chromium: the one in QUEUECLUSTER_TEST_BROWSER, or else on the path. Without one, only CI fails.</summary>
internal static partial class Browser
{
    /// <summary>Opens a page in a frame of another, and returns what a script finds in its document, which it calls page.</summary>
    public static async Task<JsonNode> InspectAsync(Scratch scratch, string page, string script)
    {
        var program =
            Environment.GetEnvironmentVariable("QUEUECLUSTER_TEST_BROWSER")
            ?? (
                from folder in Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator)
                from name in (string[])["chromium", "google-chrome"]
                select Path.Combine(folder, name)
            ).FirstOrDefault(File.Exists);
        Skip.If(program is null && Environment.GetEnvironmentVariable("CI") is null, "Chromium is not installed.");
        var outer = scratch.Write(
            "inspector.html",
            $$"""
            <pre id="found"></pre>
            <script>function inspect(page) { found.textContent = JSON.stringify({{script}}); }</script>
            <iframe src="{{page}}" width="1300" height="900" onload="inspect(this.contentDocument)"></iframe>
            """
        );
        using var browser = new Command(
            program,
            [
                .. "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync".Split(
                    ' '
                ),
                .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
                "--allow-file-access-from-files",
                $"--user-data-dir={scratch["profile"]}",
                "--dump-dom",
                new Uri(outer).AbsoluteUri,
            ]
        );
        return JsonNode.Parse(WebUtility.HtmlDecode(Found().Match((await browser.WaitAsync()).Output).Groups[1].Value));
    }

    [GeneratedRegex("<pre id=\"found\">(.*?)</pre>", RegexOptions.Singleline)]
    private static partial Regex Found();
}
