using System.Net;
using System.Threading.Channels;
using KbSynth.Runtime;
using KbSynth.Simulator.Play;

namespace KbSynth.Simulator.Server;

/// <summary>One request and its reply.</summary>
internal sealed class Exchange(HttpListenerContext context, CancellationToken stop)
{
    public const int MostBodyBytes = 4 << 20;

    private const int MostDrainedBytes = 16 * MostBodyBytes;
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private static readonly TimeSpan BodyTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(15);

    public HttpListenerRequest Request => context.Request;

    public bool HasReplied { get; private set; }

    public static bool IsDisconnection(Exception error) =>
        error is HttpListenerException or IOException or InvalidOperationException or OperationCanceledException;

    public void Require(string method)
    {
        if (Request.HttpMethod != method)
        {
            context.Response.Headers["Allow"] = method;
            throw new KbException("WrongMethod", $"This route takes {method}.");
        }
    }

    /// <summary>
    /// A body past the limit is still drained for a while, so that the client gets the refusal and not a reset.
    /// </summary>
    public async Task<T> ReadAsync<T>()
    {
        Require("POST");

        // The listener has by now refused such a request itself, but still passes it on.
        if (Request.Headers["Content-Length"] is null && !Request.HasEntityBody)
        {
            throw new KbException("LengthRequired", "A POST must give the length of its body, even if that is 0.");
        }

        using var body = new MemoryStream();
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(BodyTimeout);
        byte[] buffer = new byte[Math.Clamp(Request.ContentLength64 < 0 ? long.MaxValue : Request.ContentLength64, 1, 1 << 16)];
        long total = 0;
        try
        {
            while (total <= MostDrainedBytes && Request.ContentLength64 <= MostDrainedBytes
                && await Request.InputStream.ReadAsync(buffer, patience.Token).AsTask()
                    .WaitAsync(patience.Token) is > 0 and var count)
            {
                total += count;
                body.Write(buffer, 0, total <= MostBodyBytes ? count : 0);
            }
        }
        catch (Exception error) when (IsDisconnection(error))
        {
            throw new KbException("IncompleteBody", "The body did not arrive whole.", inner: error);
        }

        return Math.Max(total, Request.ContentLength64) > MostBodyBytes
            ? throw new KbException("BodyTooLarge", $"A body has at most {MostBodyBytes >> 20} MB.")
            : GameJson.Read<T>(body.GetBuffer().AsSpan(0, (int)body.Length));
    }

    public Task ReplyAsync<T>(T value, int status = 200) => SendAsync(GameJson.Write(value), "application/json", status);

    public async Task SendAsync(byte[] body, string mediaType, int status = 200)
    {
        Begin(status, mediaType);
        context.Response.ContentLength64 = body.Length;
        await context.Response.OutputStream.WriteAsync(body, stop);
        context.Response.Close();
    }

    public Task RedirectAsync(string location)
    {
        context.Response.RedirectLocation = location;
        return SendAsync([], "text/plain", 307);
    }

    public Task RefuseAsync(Exception error)
    {
        string id = error switch { KbException fault => fault.ErrorId, LimitException => "LimitReached", _ => "InternalError" };
        int status = id switch
        {
            "ForeignHost" or "ForeignOrigin" or "MissingToken" => 403,
            "NoSuchRoute" or "NoSuchSeat" or "NoGraph" => 404,
            "WrongMethod" => 405,
            "NotYourTurn" or "GameOver" or "NothingToSave" => 409,
            "LengthRequired" => 411,
            "BodyTooLarge" => 413,
            "IllegalMove" => 422,
            "TooManyGames" => 429,
            "InternalError" => 500,
            "LimitReached" => 503,
            _ => 400,
        };

        // What is left of an unread body must not be taken for the next request.
        context.Response.KeepAlive = !Request.HasEntityBody || status is 409 or 422;
        return ReplyAsync(new { Error = id, error.Message }, status);
    }

    /// <summary>
    /// Sends server-sent events until the channel or the client closes. Comments in between find a client that has gone.
    /// </summary>
    public async Task StreamAsync(ChannelReader<SeatView> views)
    {
        Begin(200, "text/event-stream");
        context.Response.SendChunked = true;
        var output = context.Response.OutputStream;
        while (true)
        {
            using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
            patience.CancelAfter(Heartbeat);
            byte[] message;
            try
            {
                byte[] view = GameJson.Write(await views.ReadAsync(patience.Token));
                message = [.. "event: view\ndata: "u8, .. view, .. "\n\n"u8];
            }
            catch (OperationCanceledException) when (!stop.IsCancellationRequested)
            {
                message = [.. ":\n\n"u8];
            }
            catch (ChannelClosedException)
            {
                break;
            }

            await output.WriteAsync(message, stop);
            await output.FlushAsync(stop);
        }

        await output.WriteAsync("event: closed\ndata: {}\n\n"u8.ToArray(), stop);
        context.Response.Close();
    }

    public void Abort() => context.Response.Abort();

    private void Begin(int status, string mediaType)
    {
        HasReplied = true;
        var response = context.Response;
        (response.StatusCode, response.ContentType) = (status, $"{mediaType}; charset=utf-8");
        response.Headers["Content-Security-Policy"] = Policy;
        response.Headers["X-Content-Type-Options"] = "nosniff";
        response.Headers["Referrer-Policy"] = "same-origin";
        response.Headers["Cache-Control"] = "no-store";
    }
}
