int operator""_count(const char *, decltype(sizeof 0));
int operator"" _km(unsigned long long);
const char *empty = R"()", *closing = R"end()" )en )end", *joined = u8R"-(
// no comment, and no "string"
)-" "plain";
int suffixed = R"(raw)"_count + "plain"_count + 1'000_km + 0b11 + 0x1p-2;
int digraphs<:2:> = <% 1, 2 %>;
bool words = suffixed and not digraphs<:0:>;
