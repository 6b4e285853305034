"""Makes up files in the forms that the corpus has few of: XML, SQL, notebooks, strong passwords.

Every value is drawn from a seed, and its label follows from how it was drawn.
"""

from __future__ import annotations

import base64
import string
from pathlib import Path
from random import Random

from corpus import Line
from xkcdpass.xkcd_password import generate_wordlist

ALPHANUMERIC = string.ascii_letters + string.digits
# The EFF's list, from which password managers draw their passphrases.
WORDS = sorted(generate_wordlist("eff-long", min_length=3, max_length=9))
SYMBOLS = "!#$%&()*+,-./:;=?@[]^_{|}~"
OTHER_SCRIPTS = ["".join(map(chr, range(*ends))) for ends in [(0x3B1, 0x3CA), (0x410, 0x450)]]
OWNERS = [
    "",
    "",
    "",
    "db",
    "admin",
    "smtp",
    "redis",
    "billing",
    "ldap",
    "prod",
    "service",
    "backup",
]
PASSWORD_NAMES = ["password", "password", "passwd", "pwd", "pass", "passphrase"]
KEY_NAMES = """key key secret token api_key secret_key access_token client_secret auth_token access_key private_key
signing_key encryption_key api_token api_secret app_secret refresh_token webhook_secret""".split()
HASH_NAMES = (
    "password_hash hashed_password password_sha256 key_md5 token_hash auth_trace_id key_id".split()
)
HARMLESS_NAMES = """cache_key sort_key primary_key partition_key storage_key routing_key message_key
idempotency_key translation_key next_page_token""".split()

# A file name, and a line with the name in one of its spellings and the value.
NAMED_FORMS = [
    ("settings.py", '{UPPER} = "{value}"'),
    ("client.py", "    connection = connect(host=host, {snake}='{value}')"),
    ("client.py", '{snake} = os.environ.get("{UPPER}", "{value}")'),
    ("config.js", "  {camel}: '{value}',"),
    ("config.ts", 'const {camel}: string = "{value}";'),
    ("Config.java", '    private static final String {UPPER} = "{value}";'),
    ("Config.java", '        source.set{Pascal}("{value}");'),
    ("Config.java", '        settings.put("{dotted}", "{value}");'),
    ("Config.cs", '    public string {Pascal} = "{value}";'),
    ("Config.cs", '    public string {Pascal} {{ get; set; }} = "{value}";'),
    ("models.py", '    {snake}: str | None = Field(default="{value}")'),
    ("strings.xml", '    <string name="{snake}" translatable="false">{value}</string>'),
    ("main.go", '\t{camel} := "{value}"'),
    ("main.rs", 'const {UPPER}: &str = "{value}";'),
    ("main.c", '#define {UPPER} "{value}"'),
    ("app.rb", "  :{snake} => '{value}',"),
    ("config.php", "define('{UPPER}', '{value}');"),
    ("config.php", "${camel} = '{value}';"),
    ("main.tf", '  {snake} = "{value}"'),
    (".env", "{UPPER}={value}"),
    ("app.yml", "  {snake}: {value}"),
    ("compose.yml", "      {UPPER}: ${{{UPPER}:-{value}}}"),
    ("config.js", "  {camel}: process.env.{UPPER} ?? '{value}',"),
    ("README.md", "export {UPPER}='{value}'"),
    ("app.yaml", '  {camel}: "{value}"'),
    ("compose.yml", "      - {UPPER}={value}"),
    ("pod.yaml", "        - name: {UPPER}\n          value: {value}"),
    ("app.json", '  "{camel}": "{value}",'),
    ("app.toml", '{snake} = "{value}"'),
    ("app.ini", "{snake} = {value}"),
    ("app.properties", "app.{dotted}={value}"),
    ("settings.xml", "    <{camel}>{value}</{camel}>"),
    ("beans.xml", '    <property name="{camel}" value="{value}"/>'),
    ("web.config", '    <add key="{Pascal}" value="{value}" />'),
    ("Info.plist", "  <key>{Pascal}</key>\n  <string>{value}</string>"),
    ("Dockerfile", "ENV {UPPER}={value}"),
    ("Dockerfile", "ENV {UPPER} {value}"),
    ("deploy.sh", "export {UPPER}='{value}'"),
    ("deploy.sh", "deploy --{dashed} {value} --verbose"),
    ("deploy.ps1", '${Pascal} = "{value}"'),
    ("analysis.ipynb", '    "{snake} = \\"{value}\\"\\n",'),
    ("wrapped.js", 'const {camel} =\n  "{value}";'),
    ("wrapped.py", '{UPPER} = (\n    "{value}"'),
    ("wrapped.py", "{UPPER} = os.environ.get(\n    '{UPPER}', '{value}')"),
    ("folded.yml", "{snake}: >-\n  {value}"),
    ("variables.tf", 'variable "{snake}" {{\n  default = "{value}"'),
    ("notes.txt", "{snake}: {value}"),
]
PASSWORD_FORMS = [
    ("init.sql", "CREATE USER 'app'@'%' IDENTIFIED BY '{value}';"),
    ("init.sql", "ALTER ROLE app WITH PASSWORD '{value}';"),
    ("call.http", "Authorization: Basic {pair}"),
    ("call.js", "  headers: {{ authorization: 'Basic {pair}' }},"),
    ("backup.sh", "mysqldump -h db -u backup -p{value} shop"),
    ("backup.sh", "sshpass -p '{value}' ssh deploy@build"),
    ("backup.sh", "curl -u deploy:{value} https://ci.internal/job"),
    (".env", "DATABASE_URL=postgres://app:{value}@db.internal:5432/app"),
    ("queue.py", 'BROKER = "amqp://worker:{value}@queue.internal/"'),
    ("app.json", '  "Default": "Server=db;Database=shop;User Id=app;Password={value};"'),
    ("app.properties", "url=jdbc:mysql://db:3306/shop?user=app&password={value}"),
    ("sync.py", '    ftp.login("backup", "{value}")'),
    ("call.py", '    requests.get(url, auth=("admin", "{value}"))'),
    ("Db.java", '        return DriverManager.getConnection(url, "app", "{value}");'),
    ("db.php", '$db = mysqli_connect("db", "root", "{value}", "shop");'),
    ("Proxy.java", 'return new PasswordAuthentication("app", "{value}".toCharArray());'),
    ("setup.ps1", '$secret = ConvertTo-SecureString "{value}" -AsPlainText -Force'),
    ("setup.ps1", "ConvertTo-SecureString -String '{value}' -AsPlainText"),
    ("Dockerfile", "RUN echo 'root:{value}' | chpasswd"),
    ("push.sh", 'echo "{value}" | docker login -u ci --password-stdin'),
    ("setup.sh", "htpasswd -bc .htpasswd admin {value}"),
    ("seal.sh", "openssl enc -aes-256-cbc -k {value} -in backup.tar"),
    ("init.sql", "CREATE USER app IDENTIFIED BY {value};"),
    ("login.js", "const token = jwt.sign({{ id }}, '{value}');"),
    (".netrc", "machine api.internal login deploy password {value}"),
]
BYTE_FORMS = [
    ("cipher.c", "static const uint8_t {snake}[] = {{{value}}};"),
    ("cipher.go", "\t{camel} := []byte{{{value}}}"),
    ("Cipher.java", "    byte[] {camel} = new byte[] {{{value}}};"),
    ("cipher.js", "const {camel} = new Uint8Array([{value}]);"),
    ("cipher.rs", "    let {snake}: [u8; 16] = [{value}];"),
    ("cipher.rs", "    let {snake} = vec![{value}];"),
    ("cipher.kt", "    val {camel} = byteArrayOf({value},"),
    ("cipher.cc", "  const uint8_t k{Pascal}[KEY_LEN] = {{{value},"),
]
KEY_FORMS = [
    ("cipher.txt", "{Pascal} = {value}"),
    ("cipher.txt", "Cipher = AES-128-GCM\n{Pascal} = {value}"),
    ("cipher.vec", "Nonce = 5f3a91c07be2\n{UPPER}: {value}"),
    ("cipher.go", '\t{camel}, _ := hex.DecodeString("{value}")'),
    ("cipher.go", '\t\t{Pascal}: fromHex("{value}"),'),
    ("cipher.rs", '    let {snake} = hex!("{value}");'),
    ("cipher.js", "  {camel}: Buffer.from('{value}', 'base64'),"),
    ("Cipher.java", '    byte[] {camel} = Base64.decode("{value}");'),
    ("Cipher.cs", '    var {camel} = Convert.FromBase64String("{value}");'),
    ("login.py", '    return jwt.encode(claims, "{value}", algorithm="HS256")'),
    ("seal.py", "cipher = Fernet(b'{value}')"),
    ("sign.js", "const mac = createHmac('sha256', '{value}');"),
    ("spec.rb", "  let(:{snake}) {{ '{value}' }}"),
    ("page.html", "<pre>{{&quot;{snake}&quot;: &quot;{value}&quot;}}</pre>"),
    ("reply.yml", '    string: "{{\\"id\\":7,\\"{snake}\\":\\"{value}\\",\\"ttl\\":60}}"'),
    ("reply.yml", "    uri: https://api.internal/v2/items?page=2&{snake}={value}&format=json"),
    ("reply.json", '  "{camel}": {{"user": "app", "signature": "{value}"}},'),
    ("tape.yml", "      Authorization:\n      - Bearer {value}"),
    ("reply.json", '  "{camel}": ["{value}"],'),
    ("cipher.py", '    {snake} = bytes.fromhex("{value}")'),
    ("call.sh", 'curl -H "Authorization: Bearer {value}" https://api.internal/items'),
    ("call.py", '    headers = {{"Authorization": "Bearer {value}"}}'),
    ("call.js", "fetch(url, {{ headers: {{ 'X-Api-Key': '{value}' }} }});"),
]


def draw(random: Random, alphabet: str, shortest: int, longest: int) -> str:
    return "".join(random.choices(alphabet, k=random.randint(shortest, longest)))


def passphrase(random: Random) -> str:
    words = random.sample(WORDS, random.randint(3, 7))
    words = list(map(random.choice([str.lower, str.lower, str.title, str.upper]), words))
    if len(words) == 3 or random.random() < 0.3:
        words[random.randrange(len(words))] += str(random.randrange(100))
    return random.choice(["-", "-", " ", " ", ".", "_", "", "+"]).join(words)


def in_groups(random: Random) -> str:
    alphabet = random.choice([string.ascii_lowercase, string.ascii_uppercase, ALPHANUMERIC])
    alphabet += random.choice(["", "aeiou" * 3, string.digits])
    size, count = random.choice([(3, 6), (4, 4), (4, 6), (5, 4), (6, 3)])
    return random.choice("-- .").join(draw(random, alphabet, size, size) for _ in range(count))


def password(random: Random) -> str:
    phrase = "".join(word.title() for word in random.sample(WORDS, random.randint(1, 3)))
    year, mark = str(random.randint(10, 2030)), random.choice("!#$%&*?@^~_-.")
    alphabet = ALPHANUMERIC + random.choice(["", SYMBOLS, "".join(random.sample(SYMBOLS, 8)) * 2])
    script = random.choice(OTHER_SCRIPTS)
    return random.choice(
        [
            draw(random, alphabet, 10, 32),
            draw(random, alphabet, 8, 20),
            phrase + year + mark,
            random.choice([phrase + mark + year, mark + phrase.lower() + year, year + phrase]),
            phrase.translate(str.maketrans("aeos", "4305")) + mark,
            passphrase(random),
            passphrase(random),
            in_groups(random),
            draw(random, random.choice([alphabet, script + script.upper() + "0123456789"]), 12, 24),
        ]
    )


def key(random: Random) -> str:
    return random.choice(
        [
            random.randbytes(random.choice([16, 20, 24, 32])).hex(),
            base64.b64encode(random.randbytes(random.choice([16, 24, 32, 48, 64]))).decode(),
            draw(random, ALPHANUMERIC, 20, 64),
            draw(random, ALPHANUMERIC + "_-", 24, 64),
            draw(random, string.ascii_lowercase + string.digits, 16, 48),
            draw(random, string.ascii_uppercase + "234567", 16, 32),
            draw(random, ALPHANUMERIC, 60, 300),
            draw(random, ALPHANUMERIC + SYMBOLS, 16, 64),
            draw(random, ALPHANUMERIC, 4, 20)
            + random.choice(":._-|~")
            + draw(random, ALPHANUMERIC, 16, 40),
            random.choice([passphrase, in_groups, in_groups])(random),
            random.randbytes(random.choice([8, 16, 32, 48, 64, 128])).hex(),
            random.randbytes(random.choice([8, 16, 24, 32, 64])).hex().upper(),
        ]
    )


def counting(random: Random) -> bytes:
    start, step = random.choice([0, 0, 1, random.randrange(256)]), random.choice([0, 1, 1, 17, -1])
    return bytes((start + step * index) % 256 for index in range(random.choice([16, 24, 32])))


def pattern(random: Random) -> str:
    """What stands for a key where any will do."""
    text = random.choice([counting(random).hex(), "0" * 31 + "1", "deadbeef" * 4])
    return random.choice([text, text.upper()])


def stand_in(random: Random, name: str) -> str:
    filler = random.choice(
        ["your", "my", "example", "sample", "dummy", "fake", "insert", "replace"]
    )
    spelled = spellings(random.choice([f"{filler}_{name}", f"{filler}_{name}_here", f"x_{name}"]))
    plain = random.choice(["changeme", "placeholder", "REDACTED", "TODO", "required", "not-set"])
    return random.choice([plain, spelled["UPPER"], spelled["dashed"], spellings(name)["dotted"]])


def spellings(snake: str) -> dict[str, str]:
    pascal = snake.title().replace("_", "")
    return {
        "snake": snake,
        "UPPER": snake.upper(),
        "Pascal": pascal,
        "camel": pascal[0].lower() + pascal[1:],
        "dotted": snake.replace("_", "."),
        "dashed": snake.replace("_", "-"),
    }


def write(folder: Path, count: int, seed: int) -> set[Line]:
    """Writes `count` files, and returns the lines that hold a made-up credential."""
    random, true = Random(seed), set()
    for number in range(count):
        is_password, is_true = random.random() < 0.55, random.random() < 0.65
        names, forms = (PASSWORD_NAMES, PASSWORD_FORMS) if is_password else (KEY_NAMES, KEY_FORMS)
        name = f"{random.choice(OWNERS)}_{random.choice(names)}".lstrip("_")
        file, form = random.choice(NAMED_FORMS + forms * 2)
        value = (password if is_password else key)(random) if is_true else stand_in(random, name)
        if not is_true and (file, form) in NAMED_FORMS and random.random() < 0.3:
            name = random.choice(HARMLESS_NAMES)
            value = random.choice("_-.:/").join(
                [*random.sample(WORDS, 2), f"v{random.randint(1, 9)}"]
            )
        elif not is_true and not is_password and random.random() < 0.3:
            value = pattern(random)
        elif not is_true and (file, form) in NAMED_FORMS and random.random() < 0.2:
            name, value = random.choice(HASH_NAMES), key(random)
        if not is_password and random.random() < 0.1:
            (file, form), spell = random.choice(BYTE_FORMS), random.choice(["0x{:02x}", "{}"])
            data = random.randbytes(random.choice([8, 12, 16, 32])) if is_true else counting(random)
            value = ", ".join(map(spell.format, data))
        pair = base64.b64encode(f"{random.choice(WORDS)}:{value}".encode()).decode()
        text = form.format(value=value, pair=pair, **spellings(name))
        path = f"made-up-{number % 10}/{number}/{file}"
        (folder / path).parent.mkdir(parents=True)
        (folder / path).write_text(text + "\n", encoding="utf-8")
        if is_true:
            true.add((path, text.count("\n") + 1))
    return true
