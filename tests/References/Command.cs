using System.Diagnostics;
using System.Text;

namespace QueueCluster.Tests.References;

/// <summary>A process that a test started: by default the real <c>queuecluster</c>. Disposing kills it.</summary>
internal sealed class Command : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly System.Diagnostics.Process process;
    private readonly Task<string> output;
    private readonly StringBuilder errors = new();

    public Command(
        string program,
        IEnumerable<string> arguments,
        Dictionary<string, string> environment = null,
        string folder = ""
    )
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder,
        };
        start.Environment.Remove("QUEUECLUSTER_CLUSTER");
        foreach (var (name, value) in environment ?? [])
        {
            start.Environment[name] = value;
        }

        process = System.Diagnostics.Process.Start(start);
        process.ErrorDataReceived += (_, line) =>
        {
            lock (errors)
            {
                errors.AppendLine(line.Data);
            }
        };
        process.BeginErrorReadLine();
        output = process.StandardOutput.ReadToEndAsync();
    }

    /// <summary>The command in QUEUECLUSTER_TEST_COMMAND, or else the one built with the tests.</summary>
    public static string Program { get; } =
        Environment.GetEnvironmentVariable("QUEUECLUSTER_TEST_COMMAND")
        ?? Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "queuecluster.exe" : "queuecluster");

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    public string Errors
    {
        get
        {
            lock (errors)
            {
                return errors.ToString();
            }
        }
    }

    public static Command Start(params string[] arguments) => new(Program, arguments);

    public static async Task<(int Code, string Output, string Errors)> RunAsync(params string[] arguments)
    {
        using var command = Start(arguments);
        return await command.WaitAsync();
    }

    /// <summary>Runs the command, which must succeed, and returns its standard output.</summary>
    public static async Task<string> SucceedAsync(params string[] arguments)
    {
        var (code, output, errors) = await RunAsync(arguments);
        Assert.True(code == 0, $"exit {code}: {errors}{output}");
        return output;
    }

    /// <summary>Waits for a condition, never for a length of time.</summary>
    public static async Task UntilAsync(Func<Task<bool>> condition)
    {
        using var limit = new CancellationTokenSource(Patience);
        while (!await condition())
        {
            await Task.Delay(25, limit.Token);
        }
    }

    public async Task<(int Code, string Output, string Errors)> WaitAsync()
    {
        await process.WaitForExitAsync().WaitAsync(Patience);
        Assert.DoesNotMatch("(?m)^   at ", Errors);
        return (process.ExitCode, await output, Errors);
    }

    public async Task SignalAsync(string signal)
    {
        using var kill = new Command("sh", ["-c", $"kill -{signal} {Id}"]);
        await kill.WaitAsync();
    }

    public void Kill()
    {
        process.Kill();
        process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }
}
