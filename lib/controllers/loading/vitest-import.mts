// Vitest intercepts a dependency's `import()` only in TypeScript files, so the package ships this one uncompiled.
export default (file: string): Promise<unknown> => import(/* @vite-ignore */ file);
