using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using KbSynth.Runtime;
using KbSynth.Simulator.Play;
using KbSynth.Simulator.Server;

namespace KbSynth.Tests.Simulator;

public sealed class ServerTests : IDisposable
{
    private readonly Lobby lobby = Samples.SolvedLobby(Samples.Example("toggle"));
    private readonly GameServer server;
    private readonly HttpClient client;

    public ServerTests()
    {
        server = new GameServer(lobby, 0);
        client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(server.Url) };
    }

    public void Dispose()
    {
        client.Dispose();
        server.Dispose();
    }

    [Fact]
    public async Task The_page_comes_with_a_strict_policy()
    {
        using var response = await client.GetAsync(server.Url.TrimEnd('/'));
        Assert.Contains("<title>KbSynth</title>", await response.Content.ReadAsStringAsync());
        Assert.StartsWith("default-src 'none'", response.Headers.GetValues("Content-Security-Policy").Single());
    }

    [Theory]
    [InlineData("/", null, null)]
    [InlineData("/api/model", null, null)]
    [InlineData("/00000000000000000000000000000000/api/model", null, null)]
    [InlineData("api/model", "Origin", "http://other.example")]
    [InlineData("api/model", "Origin", "http://127.0.0.1:1")]
    [InlineData("api/model", "Origin", "null")]
    [InlineData("api/model", "Host", "other.example")]
    public async Task A_request_without_the_token_or_from_elsewhere_is_refused(string route, string? header, string? value)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, route);
        if (header is not null)
        {
            request.Headers.Add(header, value);
        }

        using var response = await client.SendAsync(request);
        Assert.InRange((int)response.StatusCode, 400, 404);
        Assert.DoesNotContain("operator", await response.Content.ReadAsStringAsync());
    }

    [Theory]
    [InlineData("move", """{"values": {"operator": "jump"}}""", 422, "'jump' is not a value of operator")]
    [InlineData("move", """{"values": {"timeout": true}}""", 422, "'timeout' is not among")]
    [InlineData("move", """{"values": {"operator": []}}""", 422, "at least one value")]
    [InlineData("move", """{"seed": 1}""", 422, "cannot set the dice")]
    [InlineData("move", """{"time": 3}""", 409, "It is time 0")]
    [InlineData("move", """{"values": {"operator": {}}}""", 400, "needs a truth value")]
    [InlineData("move", """{"values": {"operator": "\ud800"}}""", 400, "JSON is not valid")]
    [InlineData("move", """{"operator": "toggle"}""", 400, "$.operator is not known")]
    [InlineData("move", """{"time": "now"}""", 400, "$.time has the wrong type")]
    [InlineData("move", """{"values": """, 400, "JSON is not valid")]
    [InlineData("move", "null", 400, "Expected an object")]
    [InlineData("move", null, 413, "at most 4 MB")]
    [InlineData("rewind", """{"time": 5}""", 400, "no time 5")]
    [InlineData("timeline", "{}", 405, "takes GET")]
    [InlineData("jump", "{}", 404, "no such route")]
    public async Task A_bad_request_gets_its_cause_and_the_game_goes_on(string route, string? body, int status, string cause)
    {
        string seat = (await Open("operator"))[0];
        var refusal = await Post($"{seat}/{route}", body ?? new string(' ', Exchange.MostBodyBytes + 1), status);
        Assert.Contains(cause, (string)refusal["message"]!);
        Assert.Equal(1, (int)(await Post($"{seat}/move", """{"values": {"operator": "toggle"}, "time": 0}"""))["time"]!);
    }

    [Theory]
    [InlineData("""{"seats": []}""", "InvalidRequest")]
    [InlineData("""{"seats": [null]}""", "UnknownSeat")]
    [InlineData("""{"steps": 1000000}""", "InvalidRequest")]
    [InlineData("""{"seats": ["agent"], "opponent": "counter-strategy"}""", "NoCounterStrategy")]
    [InlineData("""{"run": {"format": "kbsynth-run/1"}}""", "InvalidRun")]
    public async Task A_game_that_cannot_be_is_refused(string body, string error) =>
        Assert.Equal(error, (string)(await Post("api/games", body, 400))["error"]!);

    [Fact]
    public async Task Each_seat_is_pushed_its_own_view_until_the_game_closes()
    {
        string[] seats = await Open("environment", "operator");
        using var events = new StreamReader(await client.GetStreamAsync($"{seats[1]}/events"));
        await Post($"{seats[0]}/move", "");
        await Post($"{seats[1]}/move", """{"values": {"operator": "toggle"}}""");
        Assert.False((bool)(await Post($"{seats[0]}/move", ""))["state"]!["on"]!);
        await Post($"{seats[0]}/close", "");

        string[] lines = (await events.ReadToEndAsync()).Split('\n');
        var views = lines.Where(line => line.StartsWith("data: {\"", StringComparison.Ordinal))
            .Select(line => JsonNode.Parse(line["data: ".Length..])!)
            .ToList();
        Assert.Equal(
            [(-1, false), (0, true), (0, false), (1, true)], views.Select(view => ((int)view["time"]!, (bool)view["yourTurn"]!)));
        Assert.All(views, view => Assert.Null(view["state"]));
        Assert.Contains("event: closed", lines);
        await Post($"{seats[1]}/move", "", 404);
    }

    [Theory]
    [InlineData("move")]
    [InlineData("close")]
    public async Task A_post_that_gives_no_length_is_refused_and_changes_nothing(string route)
    {
        string seat = (await Open("operator"))[0];
        using var socket = new TcpClient("127.0.0.1", server.Port);
        var address = new Uri($"{server.Url}{seat}/{route}");
        await socket.GetStream().WriteAsync(
            System.Text.Encoding.ASCII.GetBytes($"POST {address.AbsolutePath} HTTP/1.1\r\nHost: {address.Authority}\r\n\r\n"));
        using var reply = new StreamReader(socket.GetStream());
        Assert.Contains(" 411 ", await reply.ReadLineAsync());

        // The listener replies before it passes the request on, so one look could come too early.
        for (int look = 0; look < 20; look++)
        {
            Assert.Equal(0, (int)JsonNode.Parse(await client.GetStringAsync(seat))!["time"]!);
        }
    }

    [Fact]
    public async Task Games_played_at_once_are_independent()
    {
        async Task<string> Play(int seed)
        {
            string seat = $"api/seats/{(await Post("api/games", $$"""{"seats": ["spectator"], "seed": {{seed}}}""", 201))["seats"]!["spectator"]}";
            for (int time = 0; time < 20; time++)
            {
                await Post($"{seat}/move", $$"""{"time": {{time}}}""");
            }

            return await client.GetStringAsync($"{seat}/run");
        }

        string[] runs = await Task.WhenAll(Enumerable.Range(0, 20).Select(game => Play(game % 10)));
        Assert.Equal(runs[..10], runs[10..]);
        Assert.Equal(10, runs.Distinct().Count());
    }

    [Fact]
    public void A_busy_port_is_an_error_and_a_stopped_server_frees_its_own()
    {
        Assert.Contains(
            $"port {server.Port} of 127.0.0.1: it is already in use",
            Assert.Throws<KbException>(() => new GameServer(lobby, server.Port)).Message);
        server.Dispose();
        using var successor = new TcpListener(IPAddress.Loopback, server.Port);
        successor.Start();
    }

    private async Task<string[]> Open(params string[] seats) =>
        [.. (await Post("api/games", $$"""{"seats": ["{{string.Join("\", \"", seats)}}"]}""", 201))["seats"]!.AsObject()
            .Select(seat => $"api/seats/{seat.Value}")];

    private async Task<JsonNode> Post(string route, string body, int status = 200)
    {
        using var content = new StringContent(body);
        using var response = await client.PostAsync(route, content);
        string text = await response.Content.ReadAsStringAsync();
        Assert.True(status == (int)response.StatusCode, $"{(int)response.StatusCode}: {text}");
        return JsonNode.Parse(text)!;
    }
}
