// The programs that draw faces, lines and the cut face of a section.

const VERTEX = `#version 300 es
uniform mat3 turn;
uniform vec3 shift, scale;
out vec3 place, tint;
vec3 project(vec3 point) { return (point * turn + shift) * scale; }
`;

const FRAGMENT = `#version 300 es
precision highp float;
uniform vec4 section;
uniform float opacity;
in vec3 place, tint;
out vec4 colour;
void paint(vec3 shade) {
  if (dot(place, section.xyz) > section.w) discard;
  colour = vec4(shade, 1.0) * opacity;
}
`;

export const FACES = [
  `${VERTEX}
layout(location = 0) in vec3 point;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 rgb;
out vec3 facing;
void main() {
  place = point;
  tint = rgb / 255.0;
  facing = normal * turn;
  gl_Position = vec4(project(point), 1.0);
}`,
  `${FRAGMENT}
in vec3 facing;
void main() {
  vec3 normal = normalize(gl_FrontFacing ? facing : -facing);
  paint(tint * min(1.0, 0.63 + 0.35 * max(dot(normal, vec3(-0.36, 0.66, 0.66)), 0.0) + 0.1 * normal.z));
}`,
];

/** How many chords are in a row of the texture that holds them. */
export const ROW = 512;

// WebGL's own lines are one pixel wide, so each chord is two triangles. They come from a texture, since instances
// are very slow on a machine that draws without a graphics card.
export const LINES = [
  `${VERTEX}
uniform highp sampler2D chords;
uniform vec2 reach;
void main() {
  int chord = gl_VertexID / 6, corner = gl_VertexID % 3 + gl_VertexID % 6 / 3;
  float end = float(corner / 2), side = float(corner % 2) * 2.0 - 1.0;
  ivec2 at = ivec2(chord % ${ROW} * 3, chord / ${ROW});
  vec3 from = texelFetch(chords, at, 0).xyz, to = texelFetch(chords, at + ivec2(1, 0), 0).xyz;
  vec2 along = (project(to) - project(from)).xy / reach;
  along = length(along) > 1e-6 ? normalize(along) : vec2(0.0);
  place = mix(from, to, end);
  tint = texelFetch(chords, at + ivec2(2, 0), 0).rgb / 255.0;
  vec2 offset = (vec2(-along.y, along.x) * side + along * (end - 0.5)) * reach;
  gl_Position = vec4(project(place) + vec3(offset, -2e-4), 1.0);
}`,
  `${FRAGMENT}
void main() { paint(tint); }`,
];

export const CAP = [
  `${VERTEX}
uniform vec4 section;
uniform float radius;
void main() {
  vec2 corner = (vec2(gl_VertexID / 2, gl_VertexID % 2) * 2.0 - 1.0) * radius;
  place = section.xyz * section.w + section.yzx * corner.x + section.zxy * corner.y;
  tint = vec3(0.91, 0.92, 0.94);
  gl_Position = vec4(project(place), 1.0);
}`,
  `${FRAGMENT}
uniform float pitch;
void main() {
  float apart = abs(mod(gl_FragCoord.x - gl_FragCoord.y, pitch) - pitch / 2.0);
  colour = vec4(mix(vec3(0.45, 0.51, 0.58), tint, min(1.0, apart * 8.0 / pitch)), 1.0);
}`,
];
