using System.Net;
using System.Net.Sockets;
using System.Text;
using Microsoft.Extensions.DependencyInjection;
using QueueCluster.Grains.Computing;
using QueueCluster.Grains.Interfaces;
using QueueCluster.Grains.Storage;

namespace QueueCluster.Silo.Operation;

/// <summary>
/// Answers GET /healthz while the process lives, and GET /readyz while the silo is active and its store answers. Two
/// fixed answers do not justify making every user install ASP.NET Core.
/// </summary>
internal sealed class HealthEndpoint : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly TcpListener listener;
    private readonly IServiceProvider services;
    private readonly IStudyStore store;

    public HealthEndpoint(IPEndPoint endpoint, IServiceProvider services, IStudyStore store)
    {
        (listener, this.services, this.store) = (new(endpoint), services, store);
        listener.Start();
        AcceptAsync().Ignore();
    }

    public void Dispose() => listener.Dispose();

    private async Task AcceptAsync()
    {
        while (true)
        {
            try
            {
                AnswerAsync(await listener.AcceptSocketAsync()).Ignore();
            }
            catch (SocketException error) when (error.SocketErrorCode != SocketError.OperationAborted)
            {
                await Task.Delay(100);
            }
        }
    }

    private async Task AnswerAsync(Socket socket)
    {
        using var limit = new CancellationTokenSource(2 * Patience);
        await using var stream = new NetworkStream(socket, ownsSocket: true);
        var request = new byte[4096];
        var length = await stream.ReadAtLeastAsync(
            request,
            "GET /healthz ".Length,
            throwOnEndOfStream: false,
            limit.Token
        );
        var status = Encoding.ASCII.GetString(request, 0, length).Split(' ') switch
        {
            ["GET", "/healthz", ..] => "200 OK",
            ["GET", "/readyz", ..] => await IsReadyAsync() ? "200 OK" : "503 Service Unavailable",
            _ => "404 Not Found",
        };
        var answer =
            $"HTTP/1.1 {status}\r\nContent-Type: text/plain\r\nContent-Length: {status.Length}\r\nConnection: close\r\n\r\n{status}";
        await stream.WriteAsync(Encoding.ASCII.GetBytes(answer), limit.Token);
    }

    private async Task<bool> IsReadyAsync()
    {
        try
        {
            await store.ListOpenAsync().WaitAsync(Patience);
            var dispatcher = services.GetRequiredService<Dispatcher>();
            return dispatcher.Silos.Contains(dispatcher.Here);
        }
        catch (Exception error) when (error is StoreException or TimeoutException)
        {
            return false;
        }
    }
}
