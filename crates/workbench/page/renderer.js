// Draws painted faces and their lines with WebGL2.

import { dot } from "./camera.js";
import { contours, edges } from "./lines.js";
import { STRIDE } from "./scene.js";
import { CAP, FACES, LINES, ROW } from "./shaders.js";

/** @import {Camera} from "./camera.js" */
/** @import {Lines} from "./lines.js" */
/** @import {Paint} from "./look.js" */
/** @import {Scene} from "./scene.js" */

/** @typedef {"solid" | "lit" | "lines" | "glass"} Layer */
/** @type {Layer[]} */
const LAYERS = ["solid", "lit", "lines", "glass"];

/** @param {WebGL2RenderingContext} gl @param {string[]} sources */
function link(gl, sources) {
  const program = gl.createProgram();
  [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].forEach((kind, index) => {
    const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
    gl.shaderSource(shader, sources[index]);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  });
  gl.linkProgram(program);
  if (gl.getProgramParameter(program, gl.LINK_STATUS)) return program;
  throw new Error(`WebGL refuses a shader: ${gl.getProgramInfoLog(program)}`);
}

export class Renderer {
  /** @type {{scene: Scene, paints: (Paint | null)[], edges: Lines} | null} */
  #shown = null;
  /** Where each layer's corners are in the index buffer, and how many. @type {Record<string, number[]>} */
  #spans = {};

  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
    this.programs = { faces: link(gl, FACES), lines: link(gl, LINES), cap: link(gl, CAP) };
    this.points = gl.createBuffer();
    this.colours = gl.createBuffer();
    this.corners = gl.createBuffer();

    this.faces = gl.createVertexArray();

    gl.bindVertexArray(this.faces);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, this.corners);
    this.#attribute(0, this.points, STRIDE, 0);
    this.#attribute(1, this.points, STRIDE, 3);
    this.#attribute(2, this.colours, 3, 0);
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER].forEach((filter) =>
      gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST),
    );
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.enable(gl.POLYGON_OFFSET_FILL);
  }

  /** @param {number} location @param {WebGLBuffer} buffer @param {number} stride @param {number} offset In floats */
  #attribute(location, buffer, stride, offset) {
    const { gl } = this;
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.enableVertexAttribArray(location);
    gl.vertexAttribPointer(location, 3, gl.FLOAT, false, 4 * stride, 4 * offset);
  }

  /** @param {WebGLBuffer} buffer @param {Float32Array} floats */
  #upload(buffer, floats) {
    this.gl.bindBuffer(this.gl.ARRAY_BUFFER, buffer);
    this.gl.bufferData(this.gl.ARRAY_BUFFER, floats, this.gl.DYNAMIC_DRAW);
  }

  /** @param {Scene} scene @param {(Paint | null)[]} paints */
  show(scene, paints) {
    const { gl } = this;
    if (scene !== this.#shown?.scene) this.#upload(this.points, scene.points);
    const colours = new Float32Array(scene.points.length / 2);
    const corners = new Uint32Array(scene.faces.reduce((sum, face) => sum + face.corners.length, 0));
    let count = 0;
    for (const layer of LAYERS) {
      const first = count;
      paints.forEach((paint, face) => {
        if (!paint || layer !== (paint.finish === "solid" && paint.lit ? "lit" : paint.finish)) return;
        const [red, green, blue] = paint.colour;
        for (const corner of scene.faces[face].corners) {
          corners[count++] = corner;
          colours[3 * corner] = red;
          colours[3 * corner + 1] = green;
          colours[3 * corner + 2] = blue;
        }
      });
      this.#spans[layer] = [first, count - first];
    }
    this.#upload(this.colours, colours);
    gl.bindVertexArray(this.faces);
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, corners.subarray(0, count), gl.DYNAMIC_DRAW);
    this.#shown = { scene, paints, edges: edges(scene, paints) };
  }

  /** @param {Camera} camera @param {number[] | null} section A plane along the axes; what is above it is cut away */
  draw(camera, section) {
    const { gl } = this;
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    this.#write({ colour: true, depth: true });
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
    if (!this.#shown) return;
    const { scene, paints, edges: fixed } = this.#shown;
    const moving = contours(scene, paints, camera.axes[2], section);
    const chords = (/** @type {keyof Lines} */ finish) => fixed[finish].concat(moving[finish]);
    const rest = chords("lines");
    this.#aim(camera, scene, section);
    const inLines = this.#spans.lines[1] > 0;

    gl.enable(gl.DEPTH_TEST);
    gl.disable(gl.BLEND);
    this.#faces(["solid", "lit"], 1);
    if (section && !inLines) this.#cap();
    gl.enable(gl.BLEND);
    this.#write({ colour: true, depth: false });
    // What is chosen glows through whatever hides it.
    gl.depthFunc(gl.GREATER);
    if (!inLines) this.#faces(["lit"], 0.16);
    gl.depthFunc(gl.LESS);
    // Lines behind a solid face are occluded, and go. Those behind a face in lines are only hidden, and are faint.
    this.#lines(rest, 1, 0.2);
    this.#faces(["glass"], 0.26);
    this.#lines(chords("glass"), 1, 0.8);
    this.#lines(chords("solid"), 1.25, 1);
    this.#write({ colour: false, depth: true });
    this.#faces(["lines"], 1);
    this.#write({ colour: true, depth: false });
    this.#lines(rest, 1.25, 1);
  }

  /** @param {{colour: boolean, depth: boolean}} masks */
  #write({ colour, depth }) {
    this.gl.colorMask(colour, colour, colour, colour);
    this.gl.depthMask(depth);
  }

  /** @param {Camera} camera @param {Scene} scene @param {number[] | null} section */
  #aim({ axes, target, scale }, { radius }, section) {
    const { gl } = this;
    const pixels = 2 * scale * devicePixelRatio;
    const [x, y, z, level] = section ?? [0, 0, 0, 1];
    for (const program of Object.values(this.programs)) {
      const at = (/** @type {string} */ name) => gl.getUniformLocation(program, name);
      gl.useProgram(program);
      gl.uniformMatrix3fv(at("turn"), false, axes.flat());
      gl.uniform3f(at("shift"), -dot(target, axes[0]), -dot(target, axes[1]), 0);
      gl.uniform3f(at("scale"), pixels / gl.canvas.width, pixels / gl.canvas.height, -0.9 / radius);
      // The section's own outline lies in its plane, and must not be cut away.
      gl.uniform4f(at("section"), x, y, z, level + (program === this.programs.lines ? 1e-5 * radius : 0));
      gl.uniform1f(at("radius"), radius);
      gl.uniform1f(at("pitch"), 9 * devicePixelRatio);
    }
  }

  /** @param {Layer[]} layers @param {number} opacity */
  #faces(layers, opacity) {
    const {
      gl,
      programs: { faces },
    } = this;
    gl.useProgram(faces);
    gl.uniform1f(gl.getUniformLocation(faces, "opacity"), opacity);
    // Faces stand back by about a line's width, so that their edges are whole.
    gl.polygonOffset(devicePixelRatio, 1);
    gl.bindVertexArray(this.faces);
    for (const [first, count] of layers.map((layer) => this.#spans[layer])) {
      if (count > 0) gl.drawElements(gl.TRIANGLES, count, gl.UNSIGNED_INT, 4 * first);
    }
  }

  /** @param {number[]} chords @param {number} width In pixels @param {number} opacity */
  #lines(chords, width, opacity) {
    const {
      gl,
      programs: { lines },
    } = this;
    if (chords.length === 0) return;
    const rows = Math.ceil(chords.length / (9 * ROW));
    const texels = new Float32Array(rows * 9 * ROW);
    texels.set(chords);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGB32F, 3 * ROW, rows, 0, gl.RGB, gl.FLOAT, texels);
    gl.useProgram(lines);
    gl.uniform1f(gl.getUniformLocation(lines, "opacity"), opacity);
    const reach = width * devicePixelRatio;
    gl.uniform2f(gl.getUniformLocation(lines, "reach"), reach / gl.canvas.width, reach / gl.canvas.height);
    gl.polygonOffset(0, 0);
    gl.bindVertexArray(null);
    gl.drawArrays(gl.TRIANGLES, 0, (6 * chords.length) / 9);
  }

  /** The plane is in material wherever an odd number of faces are left along the line of sight. */
  #cap() {
    const { gl } = this;
    gl.enable(gl.STENCIL_TEST);
    gl.stencilFunc(gl.ALWAYS, 0, 1);
    gl.stencilOp(gl.INVERT, gl.INVERT, gl.INVERT);
    this.#write({ colour: false, depth: false });
    this.#faces(["solid", "lit"], 1);
    gl.stencilFunc(gl.EQUAL, 1, 1);
    gl.stencilOp(gl.KEEP, gl.KEEP, gl.KEEP);
    this.#write({ colour: true, depth: true });
    gl.useProgram(this.programs.cap);
    gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
    gl.disable(gl.STENCIL_TEST);
  }
}
